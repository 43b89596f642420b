package importance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/sim/source"
)

// A jump is one source's change of state. at is its distance from time 0, and from is the state on the side of time 0.
type jump struct {
	at              float64
	group, from, to int
}

// An environment is one path of every chain: all that is random but the packets themselves.
type environment struct {
	*problem
	source.Random
	stock source.Stock
	// nature steers the chains as they really go: forward, and backward.
	nature  [2]steering
	groupOf []int
	// changing lists the states of the groups that have several, and sums the running sums of their rates of leaving.
	changing []int
	sums     []float64

	// start is the number of sources in each state at time 0, and sender the group of the packet that arrives then.
	start  []float64
	sender *group
	// past and ahead are in order of distance from time 0. Ahead, flows are drawn for the measured time only.
	past, ahead []jump
	// occupancies holds, for each of the mixture's times, the source-seconds spent in each state until
	// then. peaks holds the same for peakTimes, the most crowded moment of each cell.
	occupancies, peaks, peakTimes []float64
	// linkAhead is the time that the link spends in each state until the deadline.
	linkAhead []float64

	// The rest is the state of a draw.
	counts, spent []float64
	excess        float64
	logRatio      float64
}

func newEnvironment(p *problem) *environment {
	states := len(p.rates)
	e := &environment{problem: p, Random: source.NewRandom(), start: make([]float64, states), counts: make([]float64, states), spent: make([]float64, states)}
	ones := slices.Repeat([]float64{1}, states)
	e.nature = [2]steering{p.steer(ones, false), p.steer(ones, true)}
	for i := range p.groups {
		e.groupOf = append(e.groupOf, slices.Repeat([]int{i}, len(p.groups[i].Rates))...)
	}
	for s, leave := range e.nature[0].leave {
		if leave > 0 {
			e.changing, e.sums = append(e.changing, s), append(e.sums, 0)
		}
	}
	return e
}

func (e *environment) occupancy(cell int) []float64 {
	return e.occupancies[cell*len(e.rates):][:len(e.rates)]
}
func (e *environment) peak(cell int) []float64 { return e.peaks[cell*len(e.rates):][:len(e.rates)] }

// draw draws a path by one component, and returns the logarithm of its true chance over its chance
// there. The flows are followed for some time ahead, and the link for a deadline more.
func (e *environment) draw(c *component, times []float64, measured float64) float64 {
	guide := c.guide()
	for i := range e.groups {
		g := &e.groups[i]
		e.Spread(g.of(e.start), g.of(guide.start), g.Count)
	}
	e.logRatio = floats.Dot(e.start, guide.logRatio) + e.drawSender(c.favours)

	e.begin()
	e.past, e.peaks, e.peakTimes = e.past[:0], e.peaks[:0], e.peakTimes[:0]
	e.occupancies = append(e.occupancies[:0], e.spent...)
	for cell, end := range times[1:] {
		steer := &e.nature[1]
		if cell < len(guide.past) {
			steer = &guide.past[cell]
		}
		e.past = e.walk(e.past, steer, true, times[cell], end)
		e.occupancies = append(e.occupancies, e.spent...)
	}

	e.begin()
	clear(e.counts[:e.link.first])
	e.ahead = e.ahead[:0]
	for cell := range guide.ahead {
		e.ahead = e.walk(e.ahead, &guide.ahead[cell], false, e.delay*float64(cell)/aheadCells, e.delay*float64(cell+1)/aheadCells)
	}
	if guide.ahead == nil {
		e.ahead = e.walk(e.ahead, &e.nature[0], false, 0, e.delay)
	}
	e.linkAhead = append(e.linkAhead[:0], e.link.of(e.spent)...)
	if measured > 0 {
		e.ahead = e.walk(e.ahead, &e.nature[0], false, e.delay, e.delay+measured)
		e.begin()
		clear(e.link.of(e.counts))
		e.ahead = e.walk(e.ahead, &e.nature[0], false, 0, measured)
		slices.SortFunc(e.ahead, func(a, b jump) int { return int(math.Copysign(1, a.at-b.at)) })
	}
	return e.logRatio
}

func (e *environment) begin() {
	copy(e.counts, e.start)
	clear(e.spent)
	e.excess = 0
}

// drawSender chooses whose packet arrives at time 0, by the groups' rates then and their favours. It returns
// the logarithm of how much likelier than usual those rates make a packet, less what the favours added.
func (e *environment) drawSender(favours []float64) float64 {
	var total, favour float64
	var senders int
	for i := range e.flows {
		if g := &e.flows[i]; g.sender {
			rate := floats.Dot(g.of(e.start), g.Rates) * g.Batch * favours[i]
			total, senders = total+rate, senders+1
			if e.Uniform()*total <= rate {
				e.sender, favour = g, favours[i]
			}
		}
	}
	if senders == 0 || e.objective.Flow >= 0 { // one flow's sender has the bias in its starting law
		return 0
	}
	return math.Log(total / e.senderRate / favour)
}

// walk follows the chains from one distance to another under one steering, and adds their jumps to a
// list. Backward, it notes the moment at which the work that has come most exceeds the service, for
// the noise that so long a window has.
func (e *environment) walk(jumps []jump, steer *steering, backward bool, now, end float64) []jump {
	nature, best := &e.nature[0], math.Inf(-1)
	if backward {
		nature = &e.nature[1]
	}
	var rate, natural float64
	for k, s := range e.changing {
		rate, natural = rate+e.counts[s]*steer.leave[s], natural+e.counts[s]*nature.leave[s]
		e.sums[k] = rate
	}
	drift := floats.Dot(e.counts, e.drifts)
	// Each state's time is first counted to the end, and each jump then moves the rest of it.
	floats.AddScaled(e.spent, end-now, e.counts)
	threshold, peak, began := e.threshold(e.events[0]), end, len(jumps)
	for {
		lot := e.stock.Take(e.Random)
		stay, done := lot.Gap/rate, false
		if !(now+stay < end) {
			stay, done = end-now, true
		}
		now, e.excess, e.logRatio = now+stay, e.excess+drift*stay, e.logRatio+(rate-natural)*stay
		if over := e.excess - threshold; over*math.Abs(over) > best*now {
			best, peak = over*math.Abs(over)/now, now
		}
		if done {
			break
		}
		from, to := e.drawJump(steer, backward, lot.Uniform()*rate)
		e.counts[from], e.counts[to] = e.counts[from]-1, e.counts[to]+1
		e.spent[from], e.spent[to] = e.spent[from]-(end-now), e.spent[to]+(end-now)
		natural, drift = natural+nature.leave[to]-nature.leave[from], drift+e.drifts[to]-e.drifts[from]
		rate = 0 // a tilt's rates can differ too widely to be added and taken away
		for k, s := range e.changing {
			rate += e.counts[s] * steer.leave[s]
			e.sums[k] = rate
		}
		e.logRatio += steer.logH[from] - steer.logH[to]
		jumps = append(jumps, jump{now, e.groupOf[from], from, to})
	}
	if backward {
		e.notePeak(peak, end, jumps[began:])
	}
	return jumps
}

// drawJump draws the next jump, given a random part of the last of the sums.
func (e *environment) drawJump(steer *steering, backward bool, part float64) (from, to int) {
	from = e.changing[source.Passed(e.sums, part)]
	g := &e.groups[e.groupOf[from]]
	if len(g.Rates) == 2 {
		return from, 2*g.first + 1 - from
	}
	target := e.Uniform() * steer.leave[from] * steer.h[from]
	for k, natural := range g.direction(backward)[from-g.first] {
		if natural > 0 {
			to, target = g.first+k, target-natural*steer.h[g.first+k]
			if target < 0 {
				break
			}
		}
	}
	return from, to
}

// notePeak records the time spent in each state until a moment of the cell just walked.
func (e *environment) notePeak(at, end float64, jumps []jump) {
	e.peaks, e.peakTimes = append(e.peaks, e.spent...), append(e.peakTimes, at)
	spent := e.peak(len(e.peakTimes) - 1)
	floats.AddScaled(spent, at-end, e.counts)
	for i := len(jumps) - 1; i >= 0 && jumps[i].at > at; i-- {
		j := jumps[i]
		spent[j.from], spent[j.to] = spent[j.from]-(j.at-at), spent[j.to]+(j.at-at)
	}
	for s, time := range spent {
		spent[s] = max(0, time)
	}
}

// flowAhead returns the flows' expected work, and the link's, from time 0 to a later time.
func (e *environment) flowAhead(t float64) (arrived, served float64) {
	add := func(state int, time float64) {
		if state >= e.link.first {
			served -= e.drifts[state] * time
		} else {
			arrived += e.drifts[state] * time
		}
	}
	for s, n := range e.start {
		add(s, n*t)
	}
	for _, j := range e.ahead {
		if j.at >= t {
			break
		}
		add(j.from, j.at-t)
		add(j.to, t-j.at)
	}
	return arrived, served
}
