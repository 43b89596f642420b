// Package drops finds the lengths at which a link starts and finishes dropping.
package drops

import (
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/cumulant"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/sizes"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Never stands for a length that is never reached.
const Never = 1 << 50

// First returns the least length at which an arrival may be dropped.
func First(link *queue.Link) int {
	first := Full(link)
	for i, p := range link.Drop.Points {
		if p.Probability > 0 && i > 0 {
			return min(first, link.Drop.Points[i-1].QueueLength+1)
		} else if p.Probability > 0 {
			return min(first, p.QueueLength)
		}
	}
	return first
}

// Full returns the least length at which every arrival is dropped.
func Full(link *queue.Link) int {
	full := Never
	if link.Buffer > 0 {
		full = link.Buffer
	}
	for _, p := range link.Drop.Points {
		if p.Probability == 1 {
			return min(full, p.QueueLength)
		}
	}
	return full
}

// Drains reports whether the fullest queue of the largest packets leaves within the deadline of an objective,
// which must be on one class if there are any.
func Drains(m *queue.Model, o queue.Objective) bool {
	class := max(0, m.ClassOf(o))
	var own, peer, blocker float64
	for f, flow := range m.Flows {
		switch largest := sizes.Largest(flow.Size); {
		case flow.Class < class:
			return false
		case flow.Class > class:
			blocker = max(blocker, largest*float64(max(1, m.Link.Servers)))
		case m.Counts(o, f):
			own = max(own, largest)
			fallthrough
		default:
			peer = max(peer, largest)
		}
	}
	ahead := max(m.InitialQueueLength, Full(m.Link.For(class))) - 1
	work := (float64(ahead)*peer+blocker)/float64(max(1, m.Link.Servers)) + own
	return work <= slices.Min(cumulant.Link(m).Rates)*(o.Delay-m.Link.Propagation)*(1+1e-12)
}
