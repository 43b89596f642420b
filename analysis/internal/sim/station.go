package sim

import (
	"math"
	"math/rand/v2"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

type deadline struct {
	objective int
	delay     float64
}

type threshold struct {
	objective, class, length int
	// covered is the time until which a fifo is already counted as above the length.
	covered float64
}

// A station is what both engines have: the link, and the record of what packets saw there.
type station struct {
	model *queue.Model
	link  link
	rng   *rand.Rand
	// Only what happens in [from, to] is tallied.
	from, to float64
	tally    *tally
	delays   []histogram

	deadlines  [][]deadline // by flow
	thresholds []threshold
	overflow   bool
}

// maxPresent keeps the rings of two workers within the memory budget.
const maxPresent = 1 << 22

func newStation(m *queue.Model, rng *rand.Rand, stationary bool) station {
	s := station{
		model: m, rng: rng, link: link{path: newPath(m.Link.Rate, 1, stationary)},
		delays: make([]histogram, len(m.Flows)), deadlines: make([][]deadline, len(m.Flows)),
	}
	for i, o := range m.Objectives {
		if o.Metric == queue.Backlog {
			s.thresholds = append(s.thresholds, threshold{objective: i, class: m.ClassOf(o), length: o.QueueLength})
		}
		for f := range m.Flows {
			if (o.Metric == queue.Late || o.Metric == queue.LateDelivered) && m.Counts(o, f) {
				s.deadlines[f] = append(s.deadlines[f], deadline{i, onTime(o)})
			}
		}
	}
	return s
}

// isSpent reports whether the queue or the link's path has grown too long to follow.
func (s *station) isSpent() bool { return s.overflow || s.link.drawn > s.link.most }

// firstDrop returns a length below which no packet is dropped.
func firstDrop(l *queue.Link) int {
	first := math.MaxInt
	if l.Buffer > 0 {
		first = l.Buffer
	}
	if len(l.Drop.Points) > 0 {
		first = min(first, l.Drop.Points[0].QueueLength)
	}
	return first
}

// onTime returns the longest delay that is not late. A packet that takes exactly its deadline is
// on time, whichever way rounding falls.
func onTime(o queue.Objective) float64 { return o.Delay * (1 + 1e-12) }

// overlap returns the length that two intervals share. The built-in min and max are slower, for NaN's sake.
func overlap(from, to, otherFrom, otherTo float64) float64 {
	if otherFrom > from {
		from = otherFrom
	}
	if otherTo < to {
		to = otherTo
	}
	if to > from {
		return to - from
	}
	return 0
}
