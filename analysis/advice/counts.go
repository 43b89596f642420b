package advice

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Count is the most sources of one flow that meet every objective, beside the other flows as they are.
type Count struct {
	// Most is zero if not even one source does.
	Most int
	// AtLeast means that the search stopped early, so that more may.
	AtLeast bool
}

// FindCounts returns that of each of some flows, taking it that more sources never fit better. It builds on the
// model's own result, and on its headroom.
func FindCounts(ctx context.Context, m *queue.Model, method analysis.Method, result *queue.Result, h Headroom, flows []int) ([]Count, error) {
	c := &counting{model: m, result: result, flows: flows, leaders: leaders(m, flows), pairs: pairsAround(m, flows), found: make([]finding, len(flows))}
	failures := make([]error, len(flows))
	for _, now := range []turn{leading, following, between} {
		inTurns(len(flows), func(i int) {
			if c.turnOf(i) != now || c.infer(i) {
				return
			}
			s := newSideSearch(ctx, m, method, result)
			count, next := s.mostSources(m, result, h, flows[i], c.found[c.leaders[i]].lead)
			c.found[i], failures[i] = finding{count, next, s.simulated}, s.err
		})
	}
	counts := make([]Count, len(flows))
	for i, f := range c.found {
		counts[i] = f.Count
	}
	return counts, cmp.Or(failures...)
}

// A counting is what the searches for the counts of some flows share. Its lists are by a flow's place among those.
type counting struct {
	model   *queue.Model
	result  *queue.Result
	flows   []int
	leaders []int
	pairs   map[int]pair
	found   []finding
}

// A finding is how the search for one flow ended.
type finding struct {
	Count
	lead      *lead
	simulated bool
}

// A turn says when a flow is counted: after those on which it may build.
type turn int

const (
	leading turn = iota
	following
	between
)

func (c *counting) turnOf(i int) turn {
	if c.leaders[i] == i {
		return leading
	}
	if _, hasPair := c.pairs[i]; hasPair {
		return between
	}
	return following
}

// infer takes a flow's count from those of others, and reports whether it could. An exact search is quick, so only a twin's is spared.
func (c *counting) infer(i int) bool {
	if c.turnOf(i) == leading || !c.result.Meets(c.model) {
		return false
	}
	roomOf := func(k int) room { return roomIn(c.model, c.flows[k], c.found[k].Most) }
	withAdded := func(added int) int { return min(mostSources, c.model.Flows[c.flows[i]].Count+added) }
	if leader := c.leaders[i]; areTwins(c.model, c.flows[i], c.flows[leader]) {
		c.found[i] = c.found[leader]
		c.found[i].Most = withAdded(roomOf(leader).added)
		return true
	}
	around, hasPair := c.pairs[i]
	if !hasPair || !c.found[around.low].simulated || !c.found[around.high].simulated {
		return false
	}
	added, found := addedBetween(c.briefRoom(around.low), c.briefRoom(around.high), roomOf(i).perSource)
	if found {
		c.found[i].Count = Count{Most: withAdded(added), AtLeast: c.found[around.low].AtLeast || c.found[around.high].AtLeast}
	}
	return found
}

// briefRoom returns a flow's room without the last source, if only a full analysis let that in.
func (c *counting) briefRoom(i int) room {
	r := roomIn(c.model, c.flows[i], c.found[i].Most)
	if own := c.found[i].lead; own != nil {
		r.added = own.good
	}
	return r
}

// mostSources may be given the lead of a flow that is alike. It returns its own, or nil if that tells nothing.
func (s *search) mostSources(m *queue.Model, result *queue.Result, h Headroom, flow int, given *lead) (Count, *lead) {
	own, ceiling := m.Flows[flow].Count, mostWorthTrying(m, flow)
	w := s.newWholeSearch(m, result, own, func(count int) *queue.Model {
		other := *m
		other.Flows = slices.Clone(m.Flows)
		other.Flows[flow].Count = count
		return &other
	})
	w.Bad, w.known[own] = own, excess(m, result, nil)
	w.last, w.full, w.defers = own, sourcesAt(m, flow, 1), result.Meets(m)
	if result.Meets(m) {
		w.Good, w.Bad = own, ceiling+1
	}
	guess := guessSources(m, h, flow)
	// Many connections lose packets often, so they are quicker to simulate than few.
	if result.Meets(m) && (!isWatched(m, flow) || m.Flows[flow].TCP != nil) {
		guess = ceiling
	}
	isGuided := !w.Done() && w.canGuide(w.watched(), float64(own))
	if isGuided && h.LinkScale > 0 {
		atLimit := *m
		atLimit.Link.Rate = m.Link.Rate.Scaled(h.LinkScale)
		w.assume(w.watched(), &atLimit)
	}
	if given != nil && !w.Done() && !isGuided {
		var bad int
		guess, bad = given.follow(m, flow)
		if w.agrees(guess, bad, given.atGood) {
			return Count{Most: w.Good}, nil
		}
	}
	// A guess is usually good to a sixth of the way there.
	w.Stride = max(guess-own, own-guess) / 6
	w.runDeferring(guess)
	count := Count{Most: w.Good, AtLeast: s.cutShort || w.Good == ceiling && result.Meets(m)}
	var next *lead
	if atGood, isKnown := w.known[w.Good]; isKnown && !count.AtLeast { // one more would fail, or is lost in the noise
		next = &lead{flow, w.Good - own, atGood}
	}
	// One source in a few is worth a full analysis, if only the margin of a brief one turned it down.
	if w.Done() && w.failedByMargin && w.Bad != own && w.Bad <= min(ceiling, manyUnits) && !s.isOver() && (given == nil || w.Bad <= own+fewUnits) {
		more := w.model(float64(w.Bad))
		if r := s.objectivesOf(more); r != nil && r.Meets(more) {
			count = Count{Most: w.Bad}
		}
	}
	return count, next
}

// A flow that follows another's lead gets that full analysis only if it has room for under fewUnits more.
const fewUnits = 5

// guessSources gives one flow all the work that the link has to spare, or takes from it all that is too much.
func guessSources(m *queue.Model, h Headroom, flow int) int {
	own := float64(m.Flows[flow].Count)
	work, total := m.OfferedWork()
	scale := 1 / h.LinkScale
	if math.IsNaN(scale) {
		scale = h.TrafficScale
	}
	guess := own * (1 + (scale-1)*total/work[flow])
	if work[flow] == 0 || math.IsNaN(guess) {
		return 1
	}
	if m.HasTCP(queue.AllClasses) { // the fuller link is the quicker to simulate
		guess = math.Ceil(guess)
	}
	return int(max(1, min(guess, mostSources)))
}

// isWatched reports whether an objective counts the packets of a flow's class, or of one below it.
func isWatched(m *queue.Model, flow int) bool {
	return slices.ContainsFunc(m.Objectives, func(o queue.Objective) bool {
		return m.ClassOf(o) == queue.AllClasses || m.ClassOf(o) >= m.Flows[flow].Class
	})
}

// A search goes no further than mostSources, which is the most that a flow may have, or than a load of mostOverload.
// It tries as many as mostConnections of TCP, or twice the flow's own.
const mostSources, mostOverload, mostConnections = 100000, 10, 64

// mostWorthTrying returns the count at which a search ends. A class that no objective watches is only filled.
func mostWorthTrying(m *queue.Model, flow int) int {
	own := m.Flows[flow]
	if own.TCP != nil {
		return max(mostConnections, min(mostSources, 2*own.Count))
	}
	if isWatched(m, flow) {
		return sourcesAt(m, flow, mostOverload)
	}
	return sourcesAt(m, flow, 1)
}

// sourcesAt returns the most sources of a flow that keep the load of its class, and of those above, under some share of the link.
// That is no fewer than it has.
func sourcesAt(m *queue.Model, flow int, share float64) int {
	own, spare := m.Flows[flow], share*m.Capacity()
	work, _ := m.OfferedWork()
	for f, other := range m.Flows {
		if other.Class <= own.Class {
			spare -= work[f]
		}
	}
	if work[flow] == 0 || spare <= 0 {
		return own.Count
	}
	return int(min(mostSources, math.Ceil(float64(own.Count)*(1+spare/work[flow]))-1))
}
