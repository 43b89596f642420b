package admission

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
)

// MaxPods is the most sources that one flow may have.
const MaxPods = 100000

// maxProfiles is the most TrafficProfiles that the pods of one queue may use.
const maxProfiles = 192

// Predictor analyses a queue, perhaps from a cache.
type Predictor func(context.Context, *resolve.Queue) (*evaluate.Prediction, error)

// Ledger is a queue, and the TrafficProfiles that pods may bring to it.
type Ledger struct {
	// Namespace is the QueueProfile's, and Base its spec.
	Namespace string
	Base      *resolve.Queue
	// Profiles lacks those that do not exist.
	Profiles map[Key]*v1alpha1.TrafficProfile
	// LastGood holds profiles as they were when they could last be used. Admitted pods count by one of these
	// while theirs is missing or broken, so that it stops only its own new pods.
	LastGood map[Key]*v1alpha1.TrafficProfile
	Predict  Predictor
}

// At returns the ledger of a domain with a rate of its own, or this one for a rate of zero.
func (l *Ledger) At(rate float64) *Ledger {
	if rate == 0 {
		return l
	}
	at := *l
	at.Base = l.Base.AtRate(rate)
	return &at
}

// Name returns how a status names a profile.
func (l *Ledger) Name(key Key) string {
	if key.Namespace == l.Namespace {
		return key.Name
	}
	return key.String()
}

// FlowName returns that of the flow of a profile's pods.
func (l *Ledger) FlowName(t Traffic) string {
	return strings.TrimSuffix("pods/"+l.Name(t.Key)+"@"+t.Class, "@")
}

// classOf counts pods whose class is gone in the highest, where they delay all the others.
func (l *Ledger) classOf(t Traffic) int { return max(0, l.Base.Link.ClassNamed(t.Class)) }

// openClasses returns those that pods may name, after the empty name of the last.
func (l *Ledger) openClasses() []string {
	last := l.Base.Link.ClassNamed("")
	return append([]string{""}, slices.DeleteFunc(slices.Clone(l.Base.OpenClasses), func(name string) bool { return l.Base.Link.ClassNamed(name) == last })...)
}

// join adds pods of one profile to a queue. Its error is a [*resolve.Problem].
func (l *Ledger) join(q *resolve.Queue, t Traffic, profile *v1alpha1.TrafficProfile, pods int) (*resolve.Queue, error) {
	key := t.Key
	fail := func(reason, format string, values ...any) error {
		return &resolve.Problem{Reason: reason, Errors: field.ErrorList{field.Invalid(field.NewPath("spec", "admission"), field.OmitValueType{}, fmt.Sprintf(format, values...))}}
	}
	switch {
	case profile == nil:
		return nil, fail(v1alpha1.ReasonMissingReference, "pods name TrafficProfile %q, which does not exist: create it", l.Name(key))
	case len(q.FlowNames)-len(l.Base.FlowNames) >= maxProfiles:
		return nil, fail(v1alpha1.ReasonTooLarge, "pods name more than %d TrafficProfiles: let more of them share one", maxProfiles)
	}
	source, err := resolve.TrafficProfile(profile)
	if err == nil {
		q, err = q.With(l.FlowName(t), source, pods, l.classOf(t))
	}
	if err != nil {
		return nil, fail(v1alpha1.ReasonInvalidSpec, "pods name TrafficProfile %q, which cannot be used: %v", l.Name(key), err)
	}
	return q, nil
}

// Usable says whether new pods of a profile could join at all, leaving the budget aside.
func (l *Ledger) Usable(t Traffic) Verdict {
	key, profile, link := t.Key, l.Profiles[t.Key], &l.Base.Link
	if link.ClassNamed(t.Class) != link.ClassNamed("") && !slices.Contains(l.Base.OpenClasses, t.Class) {
		advice := "remove the label"
		if open := l.openClasses()[1:]; len(open) > 0 {
			advice += fmt.Sprintf(", name one of %q", open)
		}
		return Verdict{Reason: ReasonClassNotOpen, Message: fmt.Sprintf("pods have the label %s=%s, but no such class is open to them: %s, or have it listed in spec.admission.classes", v1alpha1.LabelClass, t.Class, advice)}
	}
	if profile != nil && profile.DeletionTimestamp != nil {
		return Verdict{Reason: v1alpha1.ReasonMissingReference, Message: fmt.Sprintf("pods name TrafficProfile %q, which is being deleted, and is kept only until its last pod is gone: name another", l.Name(key))}
	}
	_, err := l.join(l.Base, t, profile, 1)
	if problem, ok := errors.AsType[*resolve.Problem](err); ok {
		return Verdict{Reason: problem.Reason, Message: problem.Errors[0].Detail}
	}
	return Verdict{Fits: true}
}

// Queue returns the queue with the pods as flows, after the spec's own. Its error is a [*resolve.Problem].
func (l *Ledger) Queue(counts Counts) (q *resolve.Queue, err error) {
	q = l.Base
	for _, key := range counts.Keys() {
		q, err = l.join(q, key, l.counted(key.Key), counts[key])
		if err != nil {
			return nil, err
		}
	}
	return q, nil
}

// Digest identifies everything that the status of the queue with its pods depends on.
func (l *Ledger) Digest(q *resolve.Queue) string {
	if len(l.Profiles) == 0 {
		return evaluate.Digest(q)
	}
	digests := map[string]string{"": evaluate.Digest(q)}
	for key, profile := range l.Profiles {
		if source, err := resolve.TrafficProfile(profile); err == nil {
			digests[l.Name(key)] = evaluate.Digest(source) + strconv.FormatBool(profile.DeletionTimestamp != nil)
		}
	}
	return evaluate.Digest(digests)
}

// Verdict is whether some pods fit and, if not, why.
type Verdict struct {
	Fits            bool
	Reason, Message string
	// Strain is the prediction's, estimate that without the errors, and work what the analysis took.
	Strain, estimate, work float64
	isSimulated            bool
}

// Judge analyses the queue with some pods. A queue that cannot be analysed does not fit.
func (l *Ledger) Judge(ctx context.Context, counts Counts) (Verdict, error) {
	q, err := l.Queue(counts)
	if err != nil {
		return Unanalysable(err), nil
	}
	verdictOnly := *q
	verdictOnly.VerdictOnly = true
	prediction, err := l.Predict(ctx, &verdictOnly)
	if ctx.Err() != nil {
		return Verdict{}, ctx.Err()
	}
	if err != nil {
		verdict := Unanalysable(err)
		verdict.work = roomBudget / 3 // every method may have run out of work
		return verdict, nil
	}
	condition := prediction.Verdict()
	return Verdict{
		Fits: prediction.Meets(), Reason: condition.Reason, Message: condition.Message,
		Strain: prediction.Strain(), estimate: worstEstimate(prediction), work: prediction.Result.Work,
		isSimulated: prediction.Result.Method.Kind == queue.Simulated,
	}, nil
}

// Holds reports whether some pods could all be admitted together.
func (l *Ledger) Holds(ctx context.Context, counts Counts) (bool, error) {
	for _, traffic := range counts.Keys() {
		if room, _ := l.classRoom(counts.Plus(traffic, -1), traffic); room == 0 {
			return false, nil
		}
	}
	verdict, err := l.Judge(ctx, counts)
	return verdict.Fits, err
}

// Unanalysable is the verdict on a queue that has no analysis. It leaves out the cause, which may
// name another tenant's objects.
func Unanalysable(err error) Verdict {
	v := Verdict{Reason: v1alpha1.ReasonAnalysisFailed, Message: "the queue cannot be analysed: the QueueProfile's Ready condition says why"}
	if problem, ok := errors.AsType[*resolve.Problem](err); ok {
		v.Reason = problem.Reason
		if v.Reason == v1alpha1.ReasonTooLarge {
			v.Message = "the queue would be too large to analyse"
		}
	}
	return v
}
