package evaluate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
	"github.com/sojourn-operator/sojourn/internal/budget/tandem"
	"github.com/sojourn-operator/sojourn/internal/budget/units"
)

// Path returns a PathBudget's status.
func Path(ctx context.Context, p *resolve.Path) (status v1alpha1.PathBudgetStatus, err error) {
	at := field.NewPath("spec", "hops")
	defer guard(&err, func(queue.Part) *field.Path { return at })
	defer func() {
		if failed, ok := errors.AsType[*tandem.HopError](err); ok {
			at = at.Index(p.Places[failed.Hop]).Child("queueProfileRef")
		}
	}()
	// The whole path is judged as one queue would be.
	whole := &Prediction{Queue: &resolve.Queue{Model: queue.Model{Objectives: p.Objectives}, ObjectiveNames: p.ObjectiveNames}, Result: &queue.Result{}}
	var outcomes []*tandem.Outcome
	for i, o := range p.Objectives {
		out, err := p.Judge(ctx, o)
		if err != nil {
			return status, err
		}
		outcomes, status.Objectives = append(outcomes, out), append(status.Objectives, pathObjective(p, i, out))
		whole.Result.Objectives, whole.Result.Method = append(whole.Result.Objectives, out.Prediction), whole.Result.Method.With(out.Method)
	}
	status.Conditions, status.WorstObjective = []metav1.Condition{ready(), pathVerdict(p, whole, outcomes)}, whole.worstStatus()
	worst := whole.worst()
	if worst < 0 {
		return status, nil
	}
	for i, h := range p.Hops {
		if isIdle(&h) {
			whole.Result.Method = whole.Result.Method.With(queue.Method{Note: fmt.Sprintf("hop %q has none of the path's traffic, so it adds no delay", p.HopNames[i])})
		}
	}
	status.Method = methodStatus(whole.Result.Method)
	hop, err := p.Bottleneck(ctx, p.Objectives[worst], outcomes[worst])
	if err == nil && hop >= 0 {
		status.Bottleneck = p.HopNames[hop]
	}
	return status, err
}

func isIdle(h *tandem.Hop) bool {
	for f, flow := range h.Model.Flows {
		if h.Model.Counts(h.Packets, f) && (flow.PeakPacketRate() > 0 || flow.TCP != nil) {
			return false
		}
	}
	return true
}

func pathObjective(p *resolve.Path, i int, out *tandem.Outcome) v1alpha1.PathObjectiveStatus {
	o := p.Objectives[i]
	status := v1alpha1.PathObjectiveStatus{
		Name: p.ObjectiveNames[i], Predicted: number(out.Value), Error: number(units.Round(out.Error, 3)), UpperBound: out.AtMost,
		IfIndependent: number(out.IfIndependent.Value), IfIndependentUpperBound: out.IfIndependent.AtMost, Limit: units.Round(o.Limit, digits), Met: out.Meets(o),
	}
	if !out.IfIndependent.AtMost {
		status.IfIndependentError = number(units.Round(out.IfIndependent.Error, 3))
	}
	for hop, s := range out.Shares {
		v := s.Prediction
		a := v1alpha1.HopAllocation{Hop: p.HopNames[hop], Predicted: number(v.Value), UpperBound: v.AtMost, Method: methodStatus(queue.Method{Name: v.Method.Name, Kind: v.Method.Kind})}
		switch s.Metric {
		case queue.Late:
			a.DelaySeconds, a.MaxProbability = number(s.Delay), number(s.Limit)
		case queue.MeanDelay:
			a.MeanDelaySeconds = number(s.Limit)
		default:
			a.MaxLoss = number(s.Limit)
		}
		if s.Peak {
			a.Over = v1alpha1.OverPeak
		}
		status.Allocation = append(status.Allocation, a)
	}
	return status
}

// pathVerdict calls an objective violated if even independent hops would miss it. If only its bound does, that is inconclusive.
func pathVerdict(p *resolve.Path, whole *Prediction, outcomes []*tandem.Outcome) metav1.Condition {
	verdict := whole.Verdict()
	for i, out := range outcomes {
		switch o := p.Objectives[i]; {
		case out.Meets(o):
		case out.Overloaded >= 0:
			verdict.Reason, verdict.Message = v1alpha1.ReasonOverloaded, fmt.Sprintf("hop %q is offered more work than it can serve; %s", p.HopNames[out.Overloaded], whole.Verdict().Message)
			return verdict
		case out.IfIndependent.Meets(o):
			verdict.Message += fmt.Sprintf("; %q would be met if the hops were independent", p.ObjectiveNames[i])
		case !out.IfIndependent.Undecided(o):
			verdict.Reason = v1alpha1.ReasonObjectiveViolated
		}
	}
	return verdict
}

// WithDoubtsOf returns a path's conditions with Observed and ModelHolds, each as it is at the worst of some hops that have it.
func WithDoubtsOf(conditions []metav1.Condition, hops []*v1alpha1.QueueProfile) []metav1.Condition {
	kinds := []string{v1alpha1.ConditionObserved, v1alpha1.ConditionModelHolds}
	conditions = Without(conditions, kinds...)
	order := []metav1.ConditionStatus{metav1.ConditionTrue, metav1.ConditionUnknown, metav1.ConditionFalse}
	for _, kind := range kinds {
		var worst *metav1.Condition
		for _, hop := range hops {
			c := meta.FindStatusCondition(hop.Status.Conditions, kind)
			if c != nil && (worst == nil || slices.Index(order, c.Status) > slices.Index(order, worst.Status) || worst.Reason == ReasonNoSeries && c.Status == worst.Status) {
				worst = &metav1.Condition{Type: kind, Status: c.Status, Reason: c.Reason, Message: shorten(fmt.Sprintf("in QueueProfile %q, %s", hop.Name, c.Message), 4096)}
			}
		}
		if worst != nil {
			conditions = append(conditions, *worst)
		}
	}
	return conditions
}
