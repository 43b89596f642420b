package analysis

import (
	"cmp"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// aboveTCP answers the classes above the highest that has TCP, to which that is one that is always busy. The rest is left unknown.
func (s *session) aboveTCP() *queue.Result {
	r, class := queue.NewResult(s.Model, queue.Method{}), 0
	r.Classes = make([]queue.ClassResult, len(s.Link.Classes))
	for !s.HasTCP(class) {
		class++
	}
	if !slices.ContainsFunc(s.Flows, func(f queue.Flow) bool { return f.Class < class && f.MeanPacketRate(0) > 0 }) {
		return r
	}
	// The lower flows lend their sizes, TCP's for all the time that the others leave.
	busy, connections := *s.Model, 0
	busy.Flows = slices.Clone(s.Flows)
	for _, f := range s.Flows {
		if f.TCP != nil {
			connections += f.Count
		}
	}
	for f, flow := range busy.Flows {
		if flow.TCP != nil {
			flow.TCP, flow.Rate.Constant = nil, max(1e-9, 1-s.Utilization())*s.Capacity()/flow.Size.Mean()/float64(connections)
		}
		flow.Class = min(flow.Class, class)
		busy.Flows[f] = flow
	}
	busy.Objectives = slices.Clone(s.Objectives)
	for i, o := range busy.Objectives {
		if o.OfClass {
			busy.Objectives[i].Class = min(o.Class, class)
		}
	}
	part, at := backloggedAt(&busy, class)
	above := s.figuresOf(part, true)
	if above == nil {
		return r
	}
	above.Method = above.Method.With(queue.Method{Note: "to the classes above it, TCP is taken to be always busy"})
	at.fill(r, above)
	copy(r.Classes, above.Classes)
	for k := range class {
		r.Classes[k].Method = cmp.Or(r.Classes[k].Method, above.Method)
	}
	r.Classes[class], r.Overloaded = queue.ClassResult{}, above.Overloaded
	return r
}
