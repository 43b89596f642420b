package advice

import (
	"math"
	"reflect"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A pair is the places, among some flows, of two that differ from a third only in pace, and lie on either side of it.
// Where both have room for about the same added work, so has the third, which then needs no simulation of its own.
type pair struct{ low, high int }

// pairsAround returns, by its place among some flows, the widest pair around each flow that has one.
func pairsAround(m *queue.Model, flows []int) map[int]pair {
	pairs := map[int]pair{}
	if m.Link.Synced { // sources in step can resonate at one period and not at the next
		return pairs
	}
	kinds, paces := make([]queue.Flow, len(flows)), make([]float64, len(flows))
	for i, f := range flows {
		kinds[i], paces[i] = splitPace(m.Flows[f])
	}
	for i := range flows {
		widest := pair{i, i}
		for k := range flows {
			if !reflect.DeepEqual(kinds[i], kinds[k]) || hasOwnThroughput(m, flows[k]) {
				continue
			}
			if paces[k] < paces[widest.low] {
				widest.low = k
			}
			if paces[k] > paces[widest.high] {
				widest.high = k
			}
		}
		if widest.low != i && widest.high != i && !hasOwnThroughput(m, flows[i]) {
			pairs[i] = widest
		}
	}
	return pairs
}

// splitPace returns a flow's pace, and one source of it at a pace of 1. The pace is TCP's round trip, a period, or a Poisson rate.
func splitPace(f queue.Flow) (kind queue.Flow, pace float64) {
	f.Count = 1
	switch {
	case f.TCP != nil:
		f.TCP = new(*f.TCP)
		pace, f.TCP.RoundTrip = f.TCP.RoundTrip, 1
	case f.Period > 0:
		pace, f.Period = f.Period, 1
	default:
		pace, f.Rate.Constant = f.Rate.Constant, 1
	}
	return f, pace
}

func hasOwnThroughput(m *queue.Model, flow int) bool {
	return slices.ContainsFunc(m.Objectives, func(o queue.Objective) bool { return o.Metric == queue.Throughput && o.Flow == flow })
}

// A room is the sources that can be added to a flow, and the work that each brings.
type room struct {
	added     int
	perSource float64
}

// roomIn returns a flow's at some count. For TCP, each connection counts as one unit of work.
func roomIn(m *queue.Model, flow, count int) room {
	own := m.Flows[flow].Count
	if work, _ := m.OfferedWork(); work[flow] > 0 {
		return room{count - own, work[flow] / float64(own)}
	}
	return room{count - own, 1}
}

func (r room) work() float64 { return float64(r.added) * r.perSource }

// addedBetween returns the sources, each of some work, that fit wherever the lesser of two rooms does. It finds none if
// they differ by more than a like search may: by likeGap, and one source more.
func addedBetween(a, b room, perSource float64) (added int, found bool) {
	least, most := min(a.work(), b.work()), max(a.work(), b.work())
	if a.added != b.added && most-least > likeGap*most+perSource {
		return 0, false
	}
	return max(min(a.added, b.added), int(math.Floor(least/perSource))), true
}
