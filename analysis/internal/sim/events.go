package sim

import (
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Arrivals go on past the end of a run while measured packets wait, as higher classes overtake them. A packet that
// is still there after overtime times the run's length gets no more of them, and one that has waited through
// overtime times its packets is taken to be starved.
const overtime = 10

// fewPackets is too few for a wait through that many to show starvation.
const fewPackets = 1000

// useScheduler readies a worker for a link that is not one FIFO server.
func (w *worker) useScheduler(stationary bool) {
	m := w.job.Model
	w.scheduler = newScheduler(m, w.rng, stationary)
	w.station = &w.scheduler.station
	for range w.plan.grid {
		w.windows = append(w.windows, newTally(m))
	}
	for f, flow := range m.Flows {
		if w.job.IsBacklogged(flow.Class) {
			w.scheduler.fill = w.sources[f].size
		}
	}
	if w.drain != nil {
		w.scheduler.served = func(p *packet, start, service float64) { w.drain.add(m, int(p.flow), p.size, start, service) }
	}
}

// runEvents is one run through the scheduler.
func (w *worker) runEvents() error {
	s, stop := w.scheduler, w.sources[0].stop
	var offered, late int
	for probed := 0; ; offered++ {
		next := w.due[0]
		for ; probed < len(w.times) && w.times[probed] <= next.at; probed++ {
			s.window = w.windows[probed%len(w.windows)]
			w.observeLengths(probed)
		}
		if s.window = nil; probed < len(w.times) {
			s.window = w.windows[probed%len(w.windows)]
		}
		if !(next.at <= w.to) {
			if late++; !(next.at <= stop) {
				break
			}
			if s.advance(next.at); s.pending == 0 || late > overtime*(offered-late+w.job.InitialQueueLength+fewPackets) {
				s.finish(true)
				return w.check(offered % checkEvery)
			}
		}
		if offered%checkEvery == checkEvery-1 {
			if err := w.check(checkEvery); err != nil {
				return err
			}
		}
		source := w.sources[next.index]
		s.offer(packet{at: next.at, size: source.nextSize(), flow: int32(next.index)})
		w.due.postpone(source.next())
	}
	s.finish(false)
	return w.check(offered % checkEvery)
}

func (w *worker) observeLengths(i int) {
	s, p := w.scheduler, &w.probes[i%len(w.probes)]
	s.advance(w.times[i])
	p.count, p.packets = p.count+1, p.packets+float64(s.present)
	for _, th := range s.thresholds {
		if p.lower[th.objective]++; s.lengthOf(th.class) > th.length {
			p.upper[th.objective]++
		}
	}
}

// observeWindows gives each probe what became of the packets that came since the one before.
func (w *worker) observeWindows() {
	for i, t := range w.windows {
		p := &w.probes[i]
		p.wait = p.count * t.meanWait()
		for k, o := range w.job.Objectives {
			if o.Metric != queue.Backlog {
				p.upper[k], p.lower[k] = t.ratio(k, o)
			}
		}
	}
}

// A drain sums the work of an objective's packets that gets through within its window.
type drain struct {
	objective queue.Objective
	work      float64
	// runs lists the sums of those that are over.
	runs []float64
}

func (d *drain) add(m *queue.Model, flow int, size, start, service float64) {
	if left := d.objective.Within - start; left > 0 && m.Counts(d.objective, flow) {
		d.work += size * min(1, left/service)
	}
}

func (d *drain) endRun() { d.runs, d.work = append(d.runs, d.work), 0 }
