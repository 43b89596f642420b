package evaluate

import (
	"context"
	"fmt"
	"slices"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/sojourn-operator/sojourn/analysis/advice"
	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/units"
)

// AddDrop adds a drop function, and the best setting for Linux, if the spec asks for them.
func (p *Prediction) AddDrop(ctx context.Context, status *v1alpha1.QueueProfileStatus) error {
	if p.Drop == nil {
		return nil
	}
	drop, err := advice.RecommendDrop(ctx, &p.Model, p.dropOptions())
	if err != nil {
		return err
	}
	linux, err := p.linuxSetting(ctx, drop)
	if err != nil {
		return err
	}
	if drop.Result != nil || linux != nil {
		status.RecommendedDrop = p.recommendedDrop(drop)
		status.RecommendedDrop.Linux = linux
	}
	status.Conditions = append(slices.Clip(status.Conditions), p.dropCondition(drop, linux != nil))
	return nil
}

// dropOptions returns the spec's, with the result if that is a full analysis.
func (p *Prediction) dropOptions() advice.DropOptions {
	options := *p.Drop
	if p.packets == nil && !p.ObjectivesOnly && !p.VerdictOnly {
		options.Present = &advice.Setting{Model: &p.Model, Result: p.Result}
	}
	return options
}

func (p *Prediction) recommendedDrop(a advice.DropAdvice) *v1alpha1.RecommendedDrop {
	status := &v1alpha1.RecommendedDrop{}
	for _, c := range a.Candidates {
		own := candidateStatus(c)
		status.Candidates = append(status.Candidates, own)
		if c.Best && own.Kind == v1alpha1.CandidateTailDrop {
			status.TailDrop = &own
		}
	}
	if a.Result == nil {
		return status
	}
	advised := a.Applied(&p.Model)
	status.Buffer, status.Drop, status.TC = int32(a.Buffer), dropSpec(a.Drop), arguments(advised, p.Link.Wire)
	status.Utilization, status.Objectives = number(a.Result.Carried(advised)), p.outcomes(a.Result)
	for k, c := range a.Classes {
		status.Classes = append(status.Classes, v1alpha1.Class{Name: p.Link.ClassNames[k], Buffer: int32(c.Buffer), Drop: new(dropSpec(c.Drop)), DSCP: dscpSpec(p.Link.DSCP[k])})
	}
	if loss := number(a.Result.Loss); loss != nil {
		status.Loss = *loss
	}
	return status
}

// outcomes returns the objectives' values under some advice.
func (p *Prediction) outcomes(r *queue.Result) (all []v1alpha1.ObjectiveOutcome) {
	for i, o := range p.Model.Objectives {
		v := r.Objectives[i]
		all = append(all, v1alpha1.ObjectiveOutcome{Name: p.ObjectiveNames[i], Predicted: number(v.Value), UpperBound: v.AtMost, Met: v.Meets(o)})
	}
	return all
}

func candidateStatus(c advice.Candidate) v1alpha1.DropCandidate {
	status := v1alpha1.DropCandidate{Kind: v1alpha1.CandidateTailDrop, Buffer: int32(c.Buffer), P99Seconds: number(c.P99), Met: c.Meets}
	if used := number(c.Utilization); used != nil {
		status.Utilization = *used
	}
	if c.Priority {
		status.Kind = v1alpha1.CandidatePriorityClass
	} else if c.Drop.Points != nil {
		status.Kind = v1alpha1.CandidateRamp
	}
	return status
}

// priorityAdvice says so if a class above TCP would meet every objective, with more throughput or with half the delay.
func priorityAdvice(a advice.DropAdvice) string {
	var best, priority advice.Candidate
	for _, c := range a.Candidates {
		if c.Priority {
			priority = c
		} else if c.Best {
			best = c
		}
	}
	const noise = 0.005
	if !priority.Meets || priority.P99 == 0 || priority.Utilization < best.Utilization+noise && (priority.Utilization < best.Utilization-noise || priority.P99 > best.P99/2) {
		return ""
	}
	return fmt.Sprintf("; a priority class would do better: with the other flows in one above TCP, every objective is met, p99 is %s and %.1f%% of the link is used",
		units.FormatDuration(priority.P99, 3), 100*priority.Utilization)
}

// dropSpec has an empty list where there are no points, so that pasting it removes any old ones.
func dropSpec(drop queue.Drop) v1alpha1.Drop {
	spec := v1alpha1.Drop{Points: []v1alpha1.DropPoint{}, Exponent: drop.Exponent}
	for _, point := range drop.Points {
		spec.Points = append(spec.Points, v1alpha1.DropPoint{QueueLength: int32(point.QueueLength), Probability: point.Probability})
	}
	return spec
}

func (p *Prediction) dropCondition(a advice.DropAdvice, linuxMeets bool) metav1.Condition {
	var names []string
	for _, i := range a.Conflict {
		names = append(names, p.ObjectiveNames[i])
	}
	reason, message := v1alpha1.ReasonObjectivesConflict, fmt.Sprintf("no drop function with a buffer up to %d meets ", p.Drop.MaxBuffer)
	if len(p.Link.Classes) > 0 {
		message = "no drop function for each class meets "
	}
	switch {
	case a.Result != nil:
		reason, message = v1alpha1.ReasonDropFound, "status.recommendedDrop meets every objective"
	case a.CutShort:
		reason, message = v1alpha1.ReasonTooLarge, "the search ran past its work budget: reduce spec.recommendDrop.maxBuffer"
	case len(names) == 0:
		message += "every objective by more than the error of the analysis"
	case len(names) == 1:
		message += fmt.Sprintf("objective %q", names[0])
	default:
		message += fmt.Sprintf("objectives %q together", names)
	}
	if a.Result == nil && linuxMeets {
		message += ", but status.recommendedDrop.linux meets them all"
	}
	return Condition(v1alpha1.ConditionDropRecommended, a.Result != nil, reason, message+priorityAdvice(a))
}
