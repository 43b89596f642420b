// Package remedy finds the smallest changes that would each bring a QueueProfile within budget.
//
// A search only proposes a change. The changed objects then take the same way as any others, from spec to verdict,
// so a remedy that is applied gets the very verdict that was checked.
package remedy

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"k8s.io/utils/ptr"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/admission"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
	"github.com/sojourn-operator/sojourn/internal/budget/units"
)

// Case is a QueueProfile with all that its verdict rests on.
type Case struct {
	Profile    *v1alpha1.QueueProfile
	References resolve.Objects
	Ledger     *admission.Ledger
	// Worst is the load that Prediction is of. Loads are those of every copy of the link that may be the worst.
	Worst      admission.Load
	Loads      []admission.Load
	Prediction *evaluate.Prediction
	// Admitted are those pods of the worst load that are admitted. In a cluster, that is all of them.
	Admitted admission.Counts
	// Workloads are those that could be scaled down.
	Workloads []Workload
}

// Workload is one that has spec.replicas, with its pods on the link.
type Workload struct {
	admission.Workload
	Traffic admission.Traffic
	Pods    int
}

// IsScalable reports whether a kind of workload has spec.replicas.
func IsScalable(kind string) bool {
	return slices.Contains([]string{admission.Deployment, admission.StatefulSet, admission.ReplicaSet}, kind)
}

// A proposal is a remedy that has yet to be checked, with the objects as it leaves them.
type proposal struct {
	v1alpha1.Remedy
	profile    *v1alpha1.QueueProfile
	references resolve.Objects
	// removed are the pods that it takes away.
	removed admission.Counts
	// isGuess means that no search lies behind it, so that a quick analysis should look at it first.
	isGuess bool
	// requeues means that it changes which packets wait or are dropped, so that others may pay for it.
	requeues bool
}

// A finder collects the remedies of one case.
type finder struct {
	*Case
	ctx      context.Context
	headroom *v1alpha1.Headroom
	found    []v1alpha1.Remedy
	// lastSketch is the quick analysis of the last guess that had one.
	lastSketch *evaluate.Prediction
	err        error
}

// mostRemedies fit in a status, and a patch may be longestPatch bytes.
const mostRemedies, longestPatch = 12, 16384

// Find returns the remedies of a case, which are none if it is within budget. It builds on the case's headroom, which may be nil.
func Find(ctx context.Context, c *Case, headroom *v1alpha1.Headroom) ([]v1alpha1.Remedy, error) {
	if c.Prediction.Meets() {
		return nil, nil
	}
	f := &finder{Case: c, ctx: ctx, headroom: cmp.Or(headroom, &v1alpha1.Headroom{})}
	for _, propose := range []func(){f.fasterLink, f.moreServers, f.higherCPULimit, f.lessTraffic, f.priority, f.fairQueue, f.otherBuffer} {
		if f.err == nil {
			propose()
		}
	}
	return f.found[:min(len(f.found), mostRemedies)], f.err
}

// offer keeps a proposal if it holds, and reports whether it does.
func (f *finder) offer(p proposal) bool {
	if f.err != nil || len(p.Patch) > longestPatch {
		return false
	}
	after, err := f.check(p)
	if _, isRefused := errors.AsType[*resolve.Problem](err); !isRefused {
		f.err = err
	}
	if after == nil {
		return false
	}
	p.Message += f.sideEffects(p, after)
	f.found = append(f.found, p.Remedy)
	return true
}

// notedLoss is the rise in loss that a remedy owns up to.
const notedLoss = 1e-3

// sideEffects says what a remedy costs the traffic that no objective protects.
func (f *finder) sideEffects(p proposal, after *evaluate.Prediction) (text string) {
	classes := after.Status().Classes
	if i := slices.IndexFunc(classes, func(c v1alpha1.ClassStatus) bool { return c.Overloaded }); i >= 0 {
		text += " Then " + evaluate.OverloadedClass(classes[i].Name) + "."
	}
	if !p.requeues || !analysis.MayDrop(&after.Model.Link) {
		return text
	}
	loss, about, digits := after.Result.Loss, "", 2
	if math.IsNaN(loss) {
		loss, _ = evaluate.RoughLoss(f.ctx, after.Queue) // the remedy holds without this figure
		about, digits = "about ", 1
	}
	if loss > ptr.Deref(f.Prediction.Status().Loss, 0)+notedLoss {
		text += fmt.Sprintf(" The link then drops %s%g%% of its packets.", about, units.Round(100*loss, digits))
	}
	return text
}

// isRare reports whether every objective is on a probability under 0.1%, which methods for rare events decide.
// The simulation that gives a status its other figures then has no part in the verdict.
func isRare(m *queue.Model) bool {
	const rare = 1e-3
	return !m.HasTCP(queue.AllClasses) && !slices.ContainsFunc(m.Objectives, func(o queue.Objective) bool {
		return o.Metric == queue.MeanDelay || o.Metric == queue.Throughput || o.Limit >= rare
	})
}

// check returns the prediction under a proposal, or nil if any copy of the link would still be over budget.
func (f *finder) check(p proposal) (*evaluate.Prediction, error) {
	base, err := resolve.QueueProfile(p.profile, p.references)
	if err != nil {
		return nil, err
	}
	ledger := *f.Ledger
	ledger.Base = base
	ledger.Profiles = withLocalProfiles(&ledger, p.references)
	q, err := ledger.At(f.Worst.Rate).Queue(f.Worst.Counts.Minus(p.removed))
	if err != nil {
		return nil, err
	}
	if p.isGuess {
		sketch, err := evaluate.Sketch(f.ctx, q)
		if err != nil {
			return nil, err
		}
		f.lastSketch = sketch
		if !sketch.Meets() {
			return nil, nil
		}
	}
	asked := *q
	asked.VerdictOnly = isRare(&q.Model)
	after, err := ledger.Predict(f.ctx, &asked)
	if err != nil || !after.Meets() {
		return nil, err
	}
	for _, load := range f.Loads {
		if len(f.Loads) == 1 && len(load.Counts) == 0 {
			break
		}
		if holds, err := ledger.At(load.Rate).Holds(f.ctx, load.Counts.Minus(p.removed)); !holds {
			return nil, err
		}
	}
	return after, nil
}

// withLocalProfiles returns a ledger's TrafficProfiles with those that a proposal may have changed, since pods may name them too.
func withLocalProfiles(ledger *admission.Ledger, references resolve.Objects) map[admission.Key]*v1alpha1.TrafficProfile {
	all := map[admission.Key]*v1alpha1.TrafficProfile{}
	for key, profile := range ledger.Profiles {
		all[key] = profile
		if changed := references.Traffic[key.Name]; changed != nil && key.Namespace == ledger.Namespace {
			all[key] = changed
		}
	}
	return all
}
