package advice

import (
	"math"
	"reflect"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/internal/feature"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// leaders returns, for each of some flows, the place among them of the first that is alike: in its class, and with the same kind of source.
// The room that is found for that one says where to look for the others'.
func leaders(m *queue.Model, flows []int) []int {
	type kind struct {
		class    int
		features feature.Set
	}
	kinds, first := make([]kind, len(flows)), make([]int, len(flows))
	for i, f := range flows {
		one := m.Flows[f]
		one.Count = 1
		kinds[i] = kind{one.Class, feature.Of(&queue.Model{Flows: []queue.Flow{one}})}
		first[i] = slices.Index(kinds, kinds[i])
	}
	return first
}

// areTwins reports whether one more source of either of two flows makes the same model.
func areTwins(m *queue.Model, a, b int) bool {
	first, second := m.Flows[a], m.Flows[b]
	first.Count = second.Count
	return reflect.DeepEqual(first, second) && !hasOwnThroughput(m, a) && !hasOwnThroughput(m, b) && !m.Link.Synced
}

// A lead is where the search for one flow's count ended.
type lead struct {
	flow int
	// good is the sources that it added, or took away if negative, and atGood the excess there. One more is taken to fail.
	good   int
	atGood float64
}

// follow returns the counts of another flow that bring the same work as the lead's two ends. For TCP, that is as many connections.
func (l *lead) follow(m *queue.Model, flow int) (good, bad int) {
	work, _ := m.OfferedWork()
	own, sources := m.Flows[flow].Count, 1.0
	if work[flow] > 0 {
		sources = work[l.flow] / float64(m.Flows[l.flow].Count) / (work[flow] / float64(own))
	}
	within := func(added float64) int { return own + int(min(max(added, -mostSources), mostSources)) }
	// The two seldom bring whole sources, and a tenth of one is within what a simulation can tell.
	const slack = 0.1
	good = within(math.Floor(float64(l.good)*sources + slack))
	return good, max(good+1, within(math.Ceil(float64(l.good+1)*sources-slack)))
}
