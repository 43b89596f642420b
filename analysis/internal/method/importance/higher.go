package importance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/cumulant"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/drops"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/rank"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// addClasses gives a problem what the other classes do to it. The higher ones delay a packet until its deadline, so
// they are drawn as a history of their own whose time 0 is that deadline, with the same θ, and with no link.
func (p *problem) addClasses(view *rank.View, flows []cumulant.Group) {
	if view.Blocker != nil {
		p.blocker = &blocker{view}
	}
	if _, work := view.Above.OfferedWork(); work > 0 {
		above, model := *p.Job, view.Above
		above.Model, model.Link = &model, queue.Link{Classes: view.Above.Link.Classes}
		model.Objectives = []queue.Objective{{Metric: queue.Backlog, Flow: queue.AllFlows}}
		p.higher = newProblem(&above, nil)
		p.higher.clumped, p.load = true, p.load+work
	}
	p.thetas = cumulant.NewRange(slices.Concat(flows, cumulant.Flows(&view.Above), []cumulant.Group{{Size: view.Blocker}}))
	p.clumped = p.clumped || p.blocker != nil || p.higher != nil || p.Link.Burst > 0
}

// isLateOnlyByDrops reports whether a class below others has a deadline so long that every window's bound on missing it is omitted. Its
// objective is then one on loss, which spares drawing the higher classes until the deadline.
func (p *problem) isLateOnlyByDrops() bool {
	if p.higher == nil || p.objective.Metric != queue.Late || len(p.events) < 2 {
		return false
	}
	late := *p
	late.events = p.events[len(p.events)-1:]
	m, err := newFitter(&late).newMixture(omitted * p.objective.Limit)
	return err == nil && len(m.components) == 0
}

// withHigher yields the flows of the class, and of those above it.
func (p *problem) withHigher(yield func(*group) bool) {
	for g := range p.drifting {
		if g.Size != nil && !yield(g) {
			return
		}
	}
}

// drifting yields the same and the link, with their states' drifts.
func (p *problem) drifting(yield func(*group, []float64) bool) {
	for ; p != nil; p = p.higher {
		for i := range p.groups {
			if g := &p.groups[i]; !yield(g, g.of(p.drifts)) {
				return
			}
		}
	}
}

func (p *problem) allRates() []float64 {
	if p.higher == nil {
		return slices.Clone(p.rates)
	}
	return slices.Concat(p.rates, p.higher.rates)
}

// higherTilt returns the higher classes' part of a tilt. What they send after time 0 matters only to a deadline.
func (f *fitter) higherTilt(t *tilt) *tilt {
	higher := f.above.newTilt(t.far+f.delay, t.rates[len(f.rates):])
	higher.level = t.level
	if t.aheadGain == 0 {
		higher.near = f.delay
	}
	f.above.weigh(higher, t.theta, 0)
	return higher
}

// higherMoment returns the logarithm of the mean of that part's weight. Its near part has none, and the classes are stationary, so
// it is left out. A search could not read a short far part from the loops' windows, which are octaves apart.
func (f *fitter) higherMoment(t *tilt) float64 {
	higher := f.higherTilt(t)
	if higher.near > 0 {
		higher.near, higher.far = 0, t.far
	}
	return f.above.logMoment(higher)
}

func (p *problem) higherTimes(times []float64) (higher []float64) {
	for cell := 0; cell < aheadCells && p.delay > 0; cell++ {
		higher = append(higher, p.delay*float64(cell)/aheadCells)
	}
	for _, t := range times {
		higher = append(higher, t+p.delay)
	}
	return higher
}

// A lane is one class's queue. Of its packets, so many have started their service, and so many have gone.
type lane struct {
	// works holds a packet's size until it starts, and then its departure.
	works         []float64
	started, gone int
}

// outcomeBelow is the outcome for a class below others, by serving the packets of all in order of priority.
func (h *history) outcomeBelow() float64 {
	h.above.list()
	h.above.sort()
	own, above, classes := h.sorted, h.above.sorted, &h.above.Link
	if h.sender != nil {
		own = own[1:]
	}
	last := len(classes.Classes)
	if h.lanes == nil {
		h.lanes = make([]lane, last+1)
	}
	for i := range h.lanes {
		h.lanes[i] = lane{works: h.lanes[i].works[:0]}
	}
	clock := h.linkClock()
	q := priorityQueue{lanes: h.lanes, free: math.Inf(-1), lag: h.lag}
	links, firstDrops := make([]*queue.Link, last+1), make([]int, last+1)
	for class := range links {
		links[class] = &h.Link
		if class < last {
			links[class] = classes.For(class)
		}
		firstDrops[class] = drops.First(links[class])
	}
	offer := func(class int, at float64, l lump) {
		present, own := q.present(class, clock.served(at)), &q.lanes[class]
		for range l.count {
			if present < firstDrops[class] || h.Uniform() >= links[class].DropChance(present) {
				own.works = append(own.works, l.size)
				present++
			}
		}
	}
	higherUntil := func(end float64) {
		for ; len(above) > 0 && h.delay-above[len(above)-1].age < end; above = above[:len(above)-1] {
			p := above[len(above)-1]
			offer(h.above.flows[p.group].class, h.delay-p.age, p)
		}
	}
	for _, p := range slices.Backward(own) {
		higherUntil(-p.age)
		offer(last, -p.age, p)
	}
	higherUntil(0)
	found := q.present(last, 0)
	if h.objective.Metric == queue.Backlog || h.delay == 0 {
		return h.judge(found, 0)
	}
	// From here on the lag is real work, so that more packets may overtake.
	q.free, q.lag = q.free+q.lag, 0
	mine := &q.lanes[last]
	mine.works = append(mine.works, h.sorted[0].size)
	higherUntil(h.delay)
	q.present(last, math.MaxFloat64)
	return h.judge(found, mine.works[len(mine.works)-1]-h.sorted[0].size)
}

// A priorityQueue counts time in the link's work.
type priorityQueue struct {
	lanes     []lane
	free, lag float64
}

// present runs on to a time, and returns a class's packets then.
func (q *priorityQueue) present(class int, now float64) int {
	for q.free < now {
		l := q.firstWaiting()
		if l == nil {
			for i := 0; i < len(q.lanes) && q.free+q.lag <= 0; i++ { // they had gone before the lower packet came
				q.lanes[i].gone = q.lanes[i].started
			}
			q.free = now
			break
		}
		q.free += l.works[l.started]
		l.works[l.started] = q.free
		l.started++
	}
	l := &q.lanes[class]
	for l.gone < l.started && l.works[l.gone]+q.lag <= now {
		l.gone++
	}
	return len(l.works) - l.gone
}

// firstWaiting returns the highest lane with a packet that has not started, or nil.
func (q *priorityQueue) firstWaiting() *lane {
	for i := range q.lanes {
		if l := &q.lanes[i]; l.started < len(l.works) {
			return l
		}
	}
	return nil
}

// A linkClock gives the link's work since time 0, at times that never go back.
type linkClock struct {
	// changes holds the times from which each speed holds, and the work by then.
	changes []change
}

type change struct{ at, served, speed float64 }

func (h *history) linkClock() linkClock {
	now := change{speed: floats.Dot(h.link.of(h.start), h.link.Rates)}
	changes, before := []change{now}, now
	for _, j := range h.past {
		if j.group == len(h.flows) {
			before = change{-j.at, before.served - before.speed*(j.at+before.at), before.speed}
			changes = append(changes, before)
			before.speed = h.rates[j.to]
		}
	}
	changes = append(changes, before)
	slices.Reverse(changes)
	for _, j := range h.ahead {
		now = change{j.at, now.served + now.speed*(j.at-now.at), h.rates[j.to]}
		changes = append(changes, now)
	}
	return linkClock{changes}
}

func (c *linkClock) served(at float64) float64 {
	for len(c.changes) > 1 && c.changes[1].at <= at {
		c.changes = c.changes[1:]
	}
	return c.changes[0].served + c.changes[0].speed*(at-c.changes[0].at)
}
