package sim

import (
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/parallel"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// seedOf hashes the flows' sizes. Rates are left out, so that a search over them sees smooth changes.
func seedOf(m *queue.Model) uint64 {
	hash := fnv.New64a()
	for _, f := range m.Flows {
		if f.Recording == nil { // two recordings of one trace get the same shifts, and so compare closely
			_, _ = fmt.Fprint(hash, f.Size) // a hash never fails
		}
	}
	return hash.Sum64()
}

// A probe sums what observers found at one instant of the span.
type probe struct {
	count, packets, wait float64
	// upper and lower are, by objective, the sums whose ratio is its value.
	upper, lower []float64
}

// A worker does the runs of some batches.
type worker struct {
	job  *job.Job
	plan *plan
	seed *rand.PCG
	rng  *rand.Rand
	*fifo
	sources []*source
	due     agenda
	// clock redraws the lengths of the steps that end a run, from the seed of the source numbered clockOf.
	clock   *path
	clockOf int
	seeds   [][2]uint64
	// shares holds the flows' mean packet rates.
	shares []float64

	times  []float64
	probes []probe
	// trials holds, during a probe, what a packet of each flow would take.
	trials []float64
	// tallied holds the objectives' sums at the last probe.
	tallied probe

	// drained lists, for each run, the work that one flow got through.
	drainOf *int
	drained []float64
	packets float64
}

func newWorker(j *job.Job, p *plan) *worker {
	w := &worker{job: j, plan: p, seed: rand.NewPCG(0, 0), seeds: make([][2]uint64, len(j.Flows)+1), trials: make([]float64, len(j.Flows))}
	w.rng = rand.New(w.seed)
	stationary := p.warmUp > 0
	w.fifo = newFIFO(j.Model, w.rng, stationary, p.grid != nil)
	w.link.most = int(2*p.events) + 1e6
	w.clockOf = len(j.Flows)
	for f := range j.Flows {
		w.sources = append(w.sources, newSource(&j.Flows[f], w.seed, stationary))
		w.shares = append(w.shares, j.Flows[f].MeanPacketRate(0))
		if p.span.Clock != nil && j.Flows[f].Rate.Schedule == p.span.Clock {
			w.clockOf = f
		}
	}
	if p.span.Clock != nil {
		w.clock = newPath(queue.Process{Schedule: p.span.Clock}, 1, false)
	}
	for range len(p.grid) + 1 {
		w.probes = append(w.probes, probe{upper: make([]float64, len(j.Objectives)), lower: make([]float64, len(j.Objectives))})
	}
	w.tallied, w.probes = w.probes[0], w.probes[1:]
	return w
}

// work does all the batches on two workers, whatever the number of cores, so that every machine
// gives the same answer.
func work(j *job.Job, p *plan, seed uint64, drainOf *int) ([]*worker, []*tally, error) {
	if err := j.Book(p.events * eventCost); err != nil {
		return nil, nil, err
	}
	workers, tallies := []*worker{newWorker(j, p), newWorker(j, p)}, make([]*tally, batches)
	failures := make([]error, len(workers))
	share := func(i int) {
		w := workers[i]
		w.drainOf = drainOf
		for batch := i; batch < batches && failures[i] == nil; batch += len(workers) {
			tallies[batch] = newTally(j.Model)
			w.seed.Seed(seed, uint64(batch))
			for run := 0; run < p.runs && failures[i] == nil; run++ {
				failures[i] = w.run(tallies[batch])
			}
		}
	}
	parallel.Both(func() { share(0) }, func() { share(1) })
	return workers, tallies, errors.Join(failures...)
}

// eventCost is the work of one event, in the units of a job's budget.
const eventCost = 300

// start draws what one run holds fixed, and fills the initial queue.
func (w *worker) start(t *tally) {
	p, m := w.plan, w.job.Model
	for i := range w.seeds {
		w.seeds[i] = [2]uint64{w.rng.Uint64(), w.rng.Uint64()}
	}
	linkSeed := &w.seeds[len(m.Flows)]
	if m.Link.Synced {
		*linkSeed = w.seeds[m.Link.SyncWith]
	}
	stop := p.warmUp + p.length
	w.times = w.times[:0]
	if w.clock != nil {
		w.clock.reset(w.seeds[w.clockOf])
		for range p.span.Clock.Steps {
			if stop = w.clock.next().end; p.grid != nil {
				w.times = append(w.times, stop)
			}
		}
	} else if p.grid != nil {
		for pass := range p.passes {
			for _, at := range p.grid {
				w.times = append(w.times, min(stop, p.warmUp+float64(pass)*p.span.Length+at))
			}
		}
	}
	w.reset(*linkSeed, p.warmUp, stop, t)
	for k, o := range m.Objectives {
		w.tallied.upper[k], w.tallied.lower[k] = t.ratio(k, o)
	}
	w.due = w.due[:0]
	for f, s := range w.sources {
		s.reset(w.seeds[f], stop, w.times)
		w.due = append(w.due, entry{s.next(), f})
	}
	w.due.order()
	if p.warmUp == 0 && w.drainOf == nil {
		for range m.InitialQueueLength {
			w.enqueue(0, w.sources[pick(w.shares, w.rng.Float64()*floats.Sum(w.shares))].size())
		}
	}
}

func (w *worker) run(t *tally) error {
	w.start(t)
	var drained float64
	for probed, n := 0, 0; ; n++ {
		next := w.due[0]
		for ; probed < len(w.times) && w.times[probed] <= next.at; probed++ {
			w.observe(probed)
		}
		if done := !(next.at <= w.to); done || n == 1<<16 {
			if w.packets, n = w.packets+float64(n), 0; w.overflow || w.link.drawn > w.link.most || w.packets > 4*w.plan.events+1e6 {
				return job.ErrBudget
			}
			if err := w.job.Context.Err(); err != nil {
				return err
			}
			if done {
				break
			}
		}
		s := w.sources[next.index]
		size := s.nextSize()
		start, service := w.offer(next.index, next.at, size)
		if w.drainOf != nil && service > 0 && start < w.to && (*w.drainOf == queue.AllFlows || *w.drainOf == next.index) {
			drained += size * min(1, (w.to-start)/service)
		}
		w.due.postpone(s.next())
	}
	w.finish()
	if w.drainOf != nil {
		w.drained = append(w.drained, drained)
	}
	return nil
}

// observe looks at the queue, and at what would become of a packet of each flow. Packets in clumps fare
// worse than such a stray one, so there it takes the real ones since the last probe.
func (w *worker) observe(i int) {
	t, p, m := w.times[i], &w.probes[i%len(w.probes)], w.job.Model
	present, start := w.present(t), max(t, w.last)
	p.count, p.packets, p.wait = p.count+1, p.packets+float64(present), p.wait+start-t
	drop := m.Link.DropChance(present)
	for f, s := range w.sources {
		w.trials[f] = start - t + w.link.serve(start, s.size()) + m.Link.Propagation
	}
	for k, o := range m.Objectives {
		if o.Metric == queue.Backlog {
			if p.lower[k]++; present > o.QueueLength {
				p.upper[k]++
			}
			continue
		}
		if w.plan.clumped {
			upper, lower := w.tally.ratio(k, o)
			p.upper[k], p.lower[k] = p.upper[k]+upper-w.tallied.upper[k], p.lower[k]+lower-w.tallied.lower[k]
			w.tallied.upper[k], w.tallied.lower[k] = upper, lower
			continue
		}
		for f, s := range w.sources {
			if o.Flow != queue.AllFlows && o.Flow != f {
				continue
			}
			// The sliver takes the view of a packet that might have been sent, where none ever is.
			weight, late := s.rates[i]+1e-100, 0.0
			if w.trials[f] > onTime(o) {
				late = 1
			}
			upper, lower := drop, 1.0
			switch {
			case o.Metric == queue.Late:
				upper += (1 - drop) * late
			case o.Metric == queue.LateDelivered, o.Metric == queue.MeanDelay && drop == 1:
				upper, lower = (1-drop)*late, 1-drop
			case o.Metric == queue.MeanDelay:
				upper, lower = (1-drop)*w.trials[f], 1-drop
			}
			p.upper[k], p.lower[k] = p.upper[k]+weight*upper, p.lower[k]+weight*lower
		}
	}
}
