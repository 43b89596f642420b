package analysis

import (
	"math"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/importance"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/piecewise"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// isRare reports whether an objective is on a probability that could be too small to simulate.
func isRare(o queue.Objective) bool { return o.Metric != queue.MeanDelay && o.Limit < 1 }

// isSettled reports whether no other method could say more that matters: the verdict is clear, and the
// value is either precise or far below its limit.
func isSettled(p queue.Prediction, o queue.Objective) bool {
	if p.AtMost {
		return p.Held(o)+p.Error <= 2*job.Negligible*o.Limit
	}
	return !isUnknown(p) && !p.Undecided(o) && p.Error <= job.Precision*p.Held(o)
}

// settleAll offers each objective that is not settled to the methods for rare events, one after another.
func (s *session) settleAll(r *queue.Result) {
	for _, role := range []role{rareBound, rareEstimate} {
		s.offer(r, role, s.Options, sessionBudget, func(p queue.Prediction, o queue.Objective) bool { return !isSettled(p, o) })
	}
}

// settleBySteps approximates the objectives that nothing else decides, if the steps are long enough for that.
func (s *session) settleBySteps(r *queue.Result) {
	if piecewise.HasLongSteps(s.Model) {
		s.offer(r, longSchedule, Options{Brief: true}, piecewiseBudget, queue.Prediction.Undecided)
	}
}

// offer gives the open objectives to the methods of a role. Each has a model and a budget of its own, so
// that its answer does not depend on the others.
func (s *session) offer(r *queue.Result, role role, options Options, budget float64, isOpen func(queue.Prediction, queue.Objective) bool) {
	for i, o := range s.Objectives {
		if s.fatal != nil || !isRare(o) || !isOpen(r.Objectives[i], o) {
			continue
		}
		one := s.related(withObjectives(s.Model, o), options, budget)
		if answer := one.first(role); answer != nil {
			r.Objectives[i] = sharper(o, r.Objectives[i], answer.Objectives[0])
		}
		s.spent, s.fatal = s.spent+one.spent, one.fatal
	}
}

// keepSharper gives a result each of another's objectives that says more than its own.
func (s *session) keepSharper(r, other *queue.Result) {
	for i, o := range s.Objectives {
		r.Objectives[i] = sharper(o, r.Objectives[i], other.Objectives[i])
	}
}

// sharper returns the prediction that decides the objective or, if that is both or neither, has the narrower
// range. Two that disagree cannot both be right, and a simulation errs low when it misses a rare cause, so
// then it returns the higher.
func sharper(o queue.Objective, a, b queue.Prediction) queue.Prediction {
	if b.Timeline == nil {
		b.Timeline = a.Timeline
	}
	lowA, highA := rangeOf(o, a)
	lowB, highB := rangeOf(o, b)
	switch {
	case isUnknown(b), lowA > highB:
		return a
	case isUnknown(a), lowB > highA:
		return b
	case a.Undecided(o) != b.Undecided(o):
		if a.Undecided(o) {
			return b
		}
	case highB-lowB < highA-lowA:
		return b
	}
	return a
}

func rangeOf(o queue.Objective, p queue.Prediction) (low, high float64) {
	if p.AtMost {
		return 0, p.Held(o) + p.Error
	}
	return max(0, p.Held(o)-p.Error), p.Held(o) + p.Error
}

// sampleByImportance divides the share of packets that are delivered late by the share that are
// delivered, where the objective is on those.
func (s *session) sampleByImportance(j *job.Job) (*queue.Result, error) {
	r, err := importance.Solve(j, 0)
	if o := j.Objectives[0]; err != nil || o.Metric != queue.LateDelivered || j.Link.Lossless() {
		return r, err
	}
	// Loss matters here only as a part of 1, so a limit of a tenth finds it to within about 1% of that.
	o := queue.Objective{Metric: queue.Loss, Flow: j.Objectives[0].Flow, Limit: 0.1}
	lost := s.related(withObjectives(j.Model, o), Options{Brief: true}, job.Work)
	lost.events, lost.ObjectivesOnly = stepEvents, false
	answer, err := lost.figures()
	if s.spent += lost.spent; err != nil {
		return nil, err
	}
	p := &r.Objectives[0]
	least, most := rangeOf(o, answer.Objectives[0])
	high := math.Min(1, (p.Value+p.Error)/max(0, 1-most))
	if p.Value = min(high, p.Value/(1-(least+most)/2)); p.AtMost {
		p.Value = high
	}
	p.Error = high - p.Value
	return r, nil
}
