package importance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/drops"
	"github.com/sojourn-operator/sojourn/analysis/internal/sim/source"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A sums holds what the packets since the start of a run add to the exponents of the causes.
type sums struct {
	earlyWork, waitingWork, waitingPackets, residual, dropped float64
	// idle is the work that the link had none for, and length the packets present, under a drop function.
	idle, length float64
	// offered counts the packets, and dropChances sums their chances of being dropped.
	offered, dropChances float64
}

// A run sends packets through the queue, in one environment. It counts time in the link's work since
// time 0, so that a packet's departure is known when it arrives, whatever the link does next.
type run struct {
	*conditional
	clock clockedArrivals
	ticks []tick
	// Packets now arrive in one stage, and would be served in another. They weigh exp(eta) times what the law says.
	stages            []stage
	arriving, serving int
	law, waiting      *law
	eta               float64
	nextJump          int

	now, service, speed float64
	// poisson holds each group's rate of Poisson packets. tilted holds the running sums of those rates
	// under the law, for the groups in unclocked.
	unclocked             []int
	poisson, tilted       []float64
	rate, tiltedRate, gap float64
	logRatio              float64

	// departures is a ring of those of the latest packets admitted, as many as deepest, which is zero if no length
	// matters. At least left of them have gone, and last is the latest.
	departures              []float64
	deepest, admitted, left int
	last                    float64
	// linkJumps are those after time 0.
	linkJumps []jump

	sums
	// marks holds the sums at the start of each window.
	marks []sums
	// seen holds the times of the measured packets since some time before 0, from oldest on.
	measured, missed float64
	seen             []float64
	oldest           int
	packets          int
	scratch          []float64
}

func newRun(o *conditional) *run {
	r := &run{conditional: o, poisson: make([]float64, len(o.flows)), departures: make([]float64, 1)}
	for i := range o.flows {
		if !o.flows[i].isClocked() {
			r.unclocked, r.tilted = append(r.unclocked, i), append(r.tilted, 0)
		}
	}
	if o.firstDrop < drops.Never {
		r.deepest = o.full
	} else if o.objective.Metric == queue.Backlog {
		r.deepest = o.objective.QueueLength + 1
	}
	return r
}

// estimate returns an unbiased estimate of the objective's value in this environment. One cause is
// drawn, and it answers for the share of the outcome that its weight has among those of all causes
// (Veach and Guibas 1995, "Optimally combining sampling techniques for Monte Carlo rendering").
func (r *run) estimate(measured float64) float64 {
	r.scratch = r.scratch[:0]
	for _, c := range r.causes {
		r.scratch = append(r.scratch, math.Exp(c.logScore))
	}
	total := floats.Sum(r.scratch)
	chosen := source.Pick(r.scratch, r.Float64()*total)
	chance := r.scratch[chosen] / total

	own := r.follow(&r.causes[chosen], measured)
	if r.missed == 0 {
		return 0
	}
	for k, c := range r.causes {
		from, theta, waiting := r.marks[c.window.index], r.laws[c.early].theta, r.laws[c.waiting].theta
		if c.climb.count > 0 {
			r.scratch[k] = r.climbed(&c)
			continue
		}
		r.scratch[k] = c.logChance + c.offset + theta*(r.earlyWork-from.earlyWork-c.window.service) +
			waiting*(r.waitingWork-from.waitingWork+own) + max(0, waiting-theta)*max(0, r.residual) +
			c.eta*(r.waitingPackets-from.waitingPackets) + c.perPacket*(r.dropped-from.dropped)
	}
	return r.missed * math.Exp(r.logRatio+r.scratch[chosen]-floats.LogSumExp(r.scratch)) / chance
}

// follow runs from an empty queue to the end of the measured time, and returns the size of the packet at time 0.
func (r *run) follow(c *cause, measured float64) (own float64) {
	r.measured, r.missed, r.seen, r.oldest, r.logRatio, r.sums = measured, 0, r.seen[:0], 0, 0, sums{}
	r.plan(c)
	r.drawTicks(c)
	r.rewind()
	r.linkJumps = slices.DeleteFunc(append(r.linkJumps[:0], r.ahead...), func(j jump) bool { return j.group < len(r.flows) })
	r.marks = append(r.marks[:0], make([]sums, len(r.windows))...)
	waiting := len(r.stages) - 2
	for k := len(r.windows) - 1; k >= 0; k-- {
		if length := r.windows[k].length; length <= r.memory {
			for r.arriving+1 < waiting && r.stages[r.arriving+1].from <= -length {
				r.approach(r.stages[r.arriving+1].from)
				r.arriving++
				r.retilt()
			}
			r.approach(-length)
			r.idle, r.last = r.idle+max(0, r.service-r.last), max(r.last, r.service)
			if c.climb.count > 0 {
				r.length = float64(r.present())
			}
			r.marks[k] = r.sums
		}
	}
	atZero := r.sums
	r.service, r.arriving = 0, 0
	r.retilt()
	if r.sender != nil {
		sender, law := r.groupOf[r.sender.first], r.stages[waiting].law
		own = law.sizes[sender].Draw(r.Random)
		r.logRatio += law.logMoment[sender] - law.theta*own
		r.arrive(sender, own)
	}
	r.finish()
	r.sums = atZero
	return own
}

// approach runs on to a time before 0.
func (r *run) approach(end float64) {
	for ; r.nextJump >= 0 && -r.past[r.nextJump].at < end; r.nextJump-- {
		j := r.past[r.nextJump]
		r.advance(-j.at)
		r.shift(j.group, j.to, j.from)
	}
	r.advance(end)
}

// rewind empties the queue at the start of its memory.
func (r *run) rewind() {
	next := 0
	r.now, r.speed = -r.memory, floats.Dot(r.link.of(r.start), r.link.Rates)
	r.service = -r.speed * r.memory
	copy(r.counts, r.start)
	for ; next < len(r.past) && r.past[next].at < r.memory; next++ {
		j := r.past[next]
		r.counts[j.from]--
		r.counts[j.to]++
		if j.group == len(r.flows) {
			r.service, r.speed = r.service-(r.rates[j.to]-r.rates[j.from])*(r.memory-j.at), r.rates[j.to]
		}
	}
	for i := range r.flows {
		r.count(i)
	}
	r.admitted, r.left, r.last = 0, 0, r.service
	r.nextJump, r.arriving, r.serving = next-1, 0, 0
	r.retilt()
}

// count sets a group's rate of Poisson packets from the states of its sources.
func (r *run) count(group int) {
	if g := &r.flows[group]; !g.isClocked() {
		r.poisson[group] = floats.Dot(g.of(r.counts), g.Rates)
	}
}

// shift moves one source to another state.
func (r *run) shift(group, from, to int) {
	r.counts[from]--
	r.counts[to]++
	switch {
	case group == len(r.flows):
		r.speed = r.rates[to]
	case !r.flows[group].isClocked():
		r.count(group)
		r.retilt()
	}
}
