package evaluate

import (
	"context"
	"iter"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
)

// Prediction is a queue with what its analysis found.
type Prediction struct {
	*resolve.Queue
	Result *queue.Result
	// packets is the trace, if the result is a replay.
	packets iter.Seq2[float64, float64]
}

func queuePath(part queue.Part) *field.Path { return field.NewPath("spec", string(part)) }

// Predict analyses a queue.
func Predict(ctx context.Context, q *resolve.Queue) (_ *Prediction, err error) {
	defer guard(&err, queuePath)
	result, err := analysis.Analyze(ctx, &q.Model, analysis.Options{Method: q.Method, ObjectivesOnly: q.ObjectivesOnly, VerdictOnly: q.VerdictOnly})
	return &Prediction{Queue: q, Result: result}, err
}

// Sketch analyses a queue quickly, and no further than its verdict needs.
func Sketch(ctx context.Context, q *resolve.Queue) (_ *Prediction, err error) {
	defer guard(&err, queuePath)
	result, err := analysis.Analyze(ctx, &q.Model, analysis.Options{Method: q.Method, Brief: true})
	return &Prediction{Queue: q, Result: result}, err
}

// RoughLoss returns the share of its packets that a queue's link drops. If that takes a simulation, it is a short one, good for one digit.
func RoughLoss(ctx context.Context, q *resolve.Queue) (_ float64, err error) {
	defer guard(&err, queuePath)
	const events = 3e6
	m := q.Model
	m.Objectives = nil
	result, err := analysis.Analyze(ctx, &m, analysis.Options{Method: q.Method, Events: events})
	if err != nil {
		return 0, err
	}
	return result.Loss, nil
}

// Replay sends packets through the link of a queue that has one flow and a horizon.
func Replay(ctx context.Context, q *resolve.Queue, packets iter.Seq2[float64, float64]) (_ *Prediction, err error) {
	defer guard(&err, queuePath)
	result, err := analysis.Replay(ctx, &q.Model, packets)
	return &Prediction{Queue: q, Result: result, packets: packets}, err
}

// Meets reports whether every objective holds.
func (p *Prediction) Meets() bool { return p.Result.Meets(&p.Model) }

// Status returns the predictions, without advice.
func (p *Prediction) Status() v1alpha1.QueueProfileStatus {
	r := p.Result
	offered, total := p.work()
	status := v1alpha1.QueueProfileStatus{
		Conditions: []metav1.Condition{ready(), p.Verdict()},
		Warnings:   append(p.wireWarnings(offered, total), p.serviceWarnings()...), TC: lines(&p.Model, p.Link.Wire),
		Method: methodStatus(p.method()), RateUnit: rateUnit(p.Link.Bits), Utilization: number(p.utilization(total)),
		MeanQueueLength: number(r.MeanQueueLength), MeanWaitSeconds: number(r.MeanWait), MeanDelaySeconds: number(r.MeanDelay), Loss: number(r.Loss),
	}
	status.Objectives = p.objectiveStatuses()
	status.WorstObjective = p.worstStatus()
	for f, v := range r.Flows {
		flow := v1alpha1.FlowStatus{Name: p.FlowNames[f], MeanDelaySeconds: number(v.MeanDelay), Loss: number(v.Loss), FairShare: number(offered[f] / total), Throughput: number(v.Throughput / p.WorkInUnit(f))}
		if number(v.P50) != nil {
			flow.DelaySeconds = &v1alpha1.Quantiles{P50: number(v.P50), P99: number(v.P99), P999: number(v.P999)}
		}
		if len(r.Classes) > 0 {
			flow.Class = p.Link.ClassNames[p.Model.Flows[f].Class]
		}
		status.Flows = append(status.Flows, flow)
	}
	for k, c := range r.Classes {
		c.Overloaded = p.isOverloaded(k)
		var work float64
		for f, flow := range p.Model.Flows {
			if flow.Class == k {
				work += offered[f]
			}
		}
		status.Classes = append(status.Classes, v1alpha1.ClassStatus{
			Name: p.Link.ClassNames[k], Method: methodStatus(queue.Method{Name: c.Method.Name, Kind: c.Method.Kind}), Overloaded: c.Overloaded,
			Utilization: number(work / p.Model.Capacity()), MeanDelaySeconds: number(c.MeanDelay), Loss: number(c.Loss),
		})
	}
	if t := r.Timeline; t != nil {
		status.Timeline = &v1alpha1.Timeline{AtSeconds: numbers(t.At), MeanQueueLength: numbers(t.MeanQueueLength), MeanWaitSeconds: numbers(t.MeanWait)}
	}
	return status
}

// work returns what each flow offers a second, or gets if it is TCP, with the link's overhead, and their sum.
func (p *Prediction) work() (flows []float64, total float64) {
	flows, total = p.Model.OfferedWork()
	for f, flow := range p.Model.Flows {
		if flow.TCP != nil {
			flows[f] = p.Result.Flows[f].Throughput * (1 + p.Model.Link.Overhead/flow.Size.Mean())
			total += flows[f]
		}
	}
	return flows, total
}

// utilization keeps what the other flows lose to TCP from reading as an overload.
func (p *Prediction) utilization(work float64) float64 {
	if !p.Model.HasTCP(queue.AllClasses) {
		return p.Model.Utilization()
	}
	return max(p.Model.Utilization(), min(1, work/p.Model.Capacity()))
}
