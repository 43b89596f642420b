package evaluate

import (
	"context"
	"fmt"
	"math"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/sojourn-operator/sojourn/analysis/advice"
	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/api/v1alpha1"
)

// Advised returns the predictions with headroom and, if the spec asks, a drop function.
func (p *Prediction) Advised(ctx context.Context) (status v1alpha1.QueueProfileStatus, err error) {
	defer guard(&err, queuePath)
	status = p.Status()
	headroom, err := advice.FindHeadroom(ctx, &p.Model, p.Method, p.Result)
	if err != nil {
		return status, err
	}
	if h := (v1alpha1.Headroom{LinkScale: number(headroom.LinkScale), TrafficScale: number(headroom.TrafficScale)}); h != (v1alpha1.Headroom{}) {
		status.Headroom = &h
	}
	if headroom.CutShort {
		method := p.Result.Method
		status.Method = methodStatus(method.With(queue.Method{Name: method.Name, Note: "the search for headroom ran past its work budget"}))
	}
	if p.Drop == nil {
		return status, nil
	}
	drop, err := advice.RecommendDrop(ctx, &p.Model, *p.Drop)
	if err != nil {
		return status, err
	}
	status.RecommendedDrop = p.recommendedDrop(drop)
	status.Conditions = append(status.Conditions, p.dropCondition(drop))
	return status, nil
}

func (p *Prediction) recommendedDrop(a advice.DropAdvice) *v1alpha1.RecommendedDrop {
	if a.Result == nil {
		return nil
	}
	status := &v1alpha1.RecommendedDrop{
		Buffer: int32(a.Buffer), Drop: v1alpha1.Drop{Points: []v1alpha1.DropPoint{}, Exponent: a.Drop.Exponent}, TC: p.qdisc(a),
	}
	if loss := number(a.Result.Loss); loss != nil {
		status.Loss = *loss
	}
	for _, point := range a.Drop.Points {
		status.Drop.Points = append(status.Drop.Points, v1alpha1.DropPoint{QueueLength: int32(point.QueueLength), Probability: point.Probability})
	}
	for i, o := range p.Model.Objectives {
		v := a.Result.Objectives[i]
		status.Objectives = append(status.Objectives, v1alpha1.ObjectiveOutcome{Name: p.ObjectiveNames[i], Predicted: number(v.Value), UpperBound: v.AtMost, Met: v.Meets(o)})
	}
	return status
}

func (p *Prediction) dropCondition(a advice.DropAdvice) metav1.Condition {
	var names []string
	for _, i := range a.Conflict {
		names = append(names, p.ObjectiveNames[i])
	}
	reason, message := v1alpha1.ReasonObjectivesConflict, fmt.Sprintf("no drop function with a buffer up to %d meets ", p.Drop.MaxBuffer)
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
	return Condition(v1alpha1.ConditionDropRecommended, a.Result != nil, reason, message)
}

// qdisc returns arguments for tc. A qdisc's limit leaves out the packet that is being sent.
func (p *Prediction) qdisc(a advice.DropAdvice) string {
	link := queue.Link{Buffer: a.Buffer, Drop: a.Drop}
	start := a.Buffer
	for start > 0 && link.DropChance(start-1) > 0 {
		start--
	}
	var packets float64
	for _, f := range p.Model.Flows {
		packets += f.MeanPacketRate(0)
	}
	_, offered := p.Model.OfferedWork()
	switch {
	case start == a.Buffer && start > 1:
		return fmt.Sprintf("pfifo limit %d", start-1)
	case start <= 1 && a.Buffer <= 2:
		return "pfifo limit 1 # approximation: a qdisc holds at least one packet"
	case a.Buffer-start == 1 || !p.Link.Bits || offered == 0:
		return fmt.Sprintf("pfifo limit %d # approximation: drops every packet where the function drops some", max(1, start-1))
	}
	// red rises in a straight line from min to max, in bytes, on a moving average over burst packets.
	// The burst is the manual's rule of thumb, or the least that tc takes.
	size := max(1, int(math.Round(offered/packets/8)))
	low, high := max(1, start-2), a.Buffer
	return fmt.Sprintf("red limit %d min %d max %d avpkt %d burst %d bandwidth %.0fbit probability %.3g # approximation: red acts on an averaged queue in bytes",
		high*size, low*size, high*size, size, max(low+1, (2*low+high)/3), p.Model.Capacity(), max(0.001, link.DropChance(a.Buffer-1)))
}
