package offline

import (
	"context"
	"errors"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
	"github.com/sojourn-operator/sojourn/internal/measure/fit"
	"github.com/sojourn-operator/sojourn/internal/measure/trace"
)

// Replay is a trace that takes the place of every QueueProfile's flows.
type Replay struct {
	Trace *trace.Trace
	Unit  v1alpha1.SizeUnit
}

func refuse(path *field.Path, message string) error {
	return &resolve.Problem{Reason: v1alpha1.ReasonInvalidSpec, Errors: field.ErrorList{field.Invalid(path, field.OmitValueType{}, message)}}
}

func (r *Replay) predict(ctx context.Context, profile *v1alpha1.QueueProfile, refs resolve.References) (*evaluate.Prediction, error) {
	q, err := resolveLink(profile, refs)
	if err != nil {
		return nil, err
	}
	factor := 1.0
	switch bytes := r.Unit == v1alpha1.Bytes; {
	case q.Link.Bits && !bytes:
		return nil, refuse(field.NewPath("spec", "link"), "the link's rate is in bits, but the trace's sizes are Work: give sizes in bytes with --size-unit Bytes, or the rate in counts")
	case !q.Link.Bits && bytes:
		return nil, refuse(field.NewPath("spec", "link"), "the link's rate is in counts, but the trace's sizes are Bytes: give --size-unit Work, or the rate in bits")
	case bytes:
		factor = 8
	}
	m, packets := &q.Model, r.Trace
	if m.Horizon == 0 || m.Horizon > packets.Duration() {
		m.Horizon = packets.Duration()
	}
	packets = packets.Slice(0, packets.Before(m.Horizon))
	flow := queue.Flow{Count: 1, Size: fit.Sizes(packets), Rate: queue.Process{Constant: float64(packets.Len()) / m.Horizon}}
	for i := range flow.Size {
		flow.Size[i].Mean *= factor
	}
	m.Flows, m.Link.Synced = []queue.Flow{flow}, false
	for i, o := range m.Objectives {
		if m.Objectives[i].Flow = 0; o.Within > m.Horizon {
			return nil, refuse(field.NewPath("spec", "objectives").Index(i).Child("within"), "it is longer than the trace: shorten it")
		}
	}
	if len(q.FlowNames) != 1 {
		q.FlowNames = []string{"trace"}
	}
	return evaluate.Replay(ctx, q, packets.Packets(factor))
}

// resolveLink resolves a profile even if the TrafficProfiles of its flows are missing, since the
// trace replaces them.
func resolveLink(profile *v1alpha1.QueueProfile, refs resolve.References) (*resolve.Queue, error) {
	q, err := resolve.QueueProfile(profile, refs)
	if problem, ok := errors.AsType[*resolve.Problem](err); !ok || problem.IsStalled() {
		return q, err
	}
	bare := profile.DeepCopy()
	bare.Spec.Flows = nil
	for i := range bare.Spec.Objectives {
		bare.Spec.Objectives[i].Flow = ""
	}
	return resolve.QueueProfile(bare, refs)
}
