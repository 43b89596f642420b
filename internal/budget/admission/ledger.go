package admission

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"k8s.io/apimachinery/pkg/util/validation/field"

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

// Counts is numbers of pods, by TrafficProfile.
type Counts map[Key]int

// Keys returns the profiles that have pods, in order.
func (c Counts) Keys() []Key {
	return slices.DeleteFunc(slices.SortedFunc(maps.Keys(c), compareKeys), func(k Key) bool { return c[k] <= 0 })
}

// Plus returns the counts with more pods of one profile.
func (c Counts) Plus(key Key, pods int) Counts {
	sum := Counts{}
	maps.Copy(sum, c)
	sum[key] += pods
	return sum
}

// Ledger is a queue, and the TrafficProfiles that pods may bring to it.
type Ledger struct {
	// Namespace is the QueueProfile's, and Base its spec.
	Namespace string
	Base      *resolve.Queue
	// Profiles lacks those that do not exist.
	Profiles map[Key]*v1alpha1.TrafficProfile
	Predict  Predictor
}

// Name returns how a status names a profile.
func (l *Ledger) Name(key Key) string {
	if key.Namespace == l.Namespace {
		return key.Name
	}
	return key.String()
}

// FlowName returns that of the flow of a profile's pods.
func (l *Ledger) FlowName(key Key) string { return "pods/" + l.Name(key) }

// join adds pods of one profile to a queue. Its error is a [*resolve.Problem].
func (l *Ledger) join(q *resolve.Queue, key Key, pods int) (*resolve.Queue, error) {
	fail := func(reason, format string, values ...any) error {
		return &resolve.Problem{Reason: reason, Errors: field.ErrorList{field.Invalid(field.NewPath("spec", "admission"), field.OmitValueType{}, fmt.Sprintf(format, values...))}}
	}
	profile := l.Profiles[key]
	switch {
	case profile == nil:
		return nil, fail(v1alpha1.ReasonMissingReference, "pods name TrafficProfile %q, which does not exist: create it", l.Name(key))
	case len(q.FlowNames)-len(l.Base.FlowNames) >= maxProfiles:
		return nil, fail(v1alpha1.ReasonTooLarge, "pods name more than %d TrafficProfiles: let more of them share one", maxProfiles)
	}
	source, err := resolve.TrafficProfile(profile)
	if err == nil {
		q, err = q.With(l.FlowName(key), source, pods)
	}
	if err != nil {
		return nil, fail(v1alpha1.ReasonInvalidSpec, "pods name TrafficProfile %q, which cannot be used: %v", l.Name(key), err)
	}
	return q, nil
}

// Usable says whether pods of a profile could join at all, leaving the budget aside.
func (l *Ledger) Usable(key Key) Verdict {
	_, err := l.join(l.Base, key, 1)
	if problem, ok := errors.AsType[*resolve.Problem](err); ok {
		return Verdict{Reason: problem.Reason, Message: problem.Errors[0].Detail}
	}
	return Verdict{Fits: true}
}

// Queue returns the queue with the pods as flows, after the spec's own. Its error is a [*resolve.Problem].
func (l *Ledger) Queue(counts Counts) (q *resolve.Queue, err error) {
	q = l.Base
	for _, key := range counts.Keys() {
		if q, err = l.join(q, key, counts[key]); err != nil {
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
			digests[l.Name(key)] = evaluate.Digest(source)
		}
	}
	return evaluate.Digest(digests)
}

// Verdict is whether some pods fit and, if not, why.
type Verdict struct {
	Fits            bool
	Reason, Message string
}

// Judge analyses the queue with some pods. A queue that cannot be analysed does not fit.
func (l *Ledger) Judge(ctx context.Context, counts Counts) (Verdict, error) {
	q, err := l.Queue(counts)
	if err != nil {
		return Unanalysable(err), nil
	}
	verdictOnly := *q
	verdictOnly.ObjectivesOnly = true
	prediction, err := l.Predict(ctx, &verdictOnly)
	if ctx.Err() != nil {
		return Verdict{}, ctx.Err()
	}
	if err != nil {
		return Unanalysable(err), nil
	}
	condition := prediction.Verdict()
	return Verdict{Fits: prediction.Meets(), Reason: condition.Reason, Message: condition.Message}, nil
}

// Unanalysable is the verdict on a queue that has no analysis. It leaves out the cause, which may
// name another tenant's objects.
func Unanalysable(err error) Verdict {
	v := Verdict{Reason: v1alpha1.ReasonAnalysisFailed, Message: "the queue cannot be analysed: the QueueProfile's Ready condition says why"}
	if problem, ok := errors.AsType[*resolve.Problem](err); ok {
		if v.Reason = problem.Reason; v.Reason == v1alpha1.ReasonTooLarge {
			v.Message = "the queue would be too large to analyse"
		}
	}
	return v
}

// largest returns the greatest n up to most at which some pods fit, taking it that more pods never
// fit better. It doubles and then bisects, so it needs about twice the logarithm of the answer.
func (l *Ledger) largest(ctx context.Context, most int, counts func(n int) Counts) (int, error) {
	good, bad := 0, most+1
	for bad-good > 1 {
		n := (good + bad) / 2
		if bad > most {
			n = min(most, max(1, 2*good))
		}
		verdict, err := l.Judge(ctx, counts(n))
		switch {
		case err != nil:
			return 0, err
		case verdict.Fits:
			good = n
		default:
			bad = n
		}
	}
	return good, nil
}

// Room returns how many more pods of a profile fit, up to most.
func (l *Ledger) Room(ctx context.Context, admitted Counts, key Key, most int) (int, error) {
	if verdict, err := l.standing(ctx, admitted); err != nil || !verdict.Fits {
		return 0, err
	}
	return l.largest(ctx, min(most, MaxPods-admitted[key]), func(n int) Counts { return admitted.Plus(key, n) })
}

// standing is the verdict on the pods already admitted. While they do not fit, no more may join,
// even ones that would lower an average.
func (l *Ledger) standing(ctx context.Context, admitted Counts) (Verdict, error) {
	if len(admitted.Keys()) == 0 {
		return Verdict{Fits: true}, nil
	}
	return l.Judge(ctx, admitted)
}

// Plan is which waiting pods to admit.
type Plan struct {
	// Admit has one entry for each waiting pod.
	Admit []bool
	// Held says, by profile, why its other pods wait.
	Held map[Key]Verdict
}

// Plan admits waiting pods, given by their profiles, in order. A pod that does not fit is passed
// over, with the later pods of its profile. Whole runs of the list are tried at once.
func (l *Ledger) Plan(ctx context.Context, admitted Counts, waiting []Key) (Plan, error) {
	plan := Plan{Admit: make([]bool, len(waiting)), Held: map[Key]Verdict{}}
	standing, err := l.standing(ctx, admitted)
	if err != nil {
		return plan, err
	}
	var open []int
	checked := map[Key]bool{}
	for i, key := range waiting {
		if !checked[key] {
			checked[key] = true
			if usable := l.Usable(key); !usable.Fits {
				plan.Held[key] = usable
			} else if !standing.Fits {
				plan.Held[key] = Verdict{Reason: standing.Reason, Message: "with the pods already admitted, " + standing.Message}
			}
		}
		if _, held := plan.Held[key]; !held {
			open = append(open, i)
		}
	}
	with := func(n int) Counts {
		counts := admitted.Plus(Key{}, 0)
		for _, i := range open[:n] {
			counts[waiting[i]]++
		}
		return counts
	}
	for len(open) > 0 {
		n, err := l.largest(ctx, len(open), with)
		if err != nil {
			return plan, err
		}
		for _, i := range open[:n] {
			plan.Admit[i] = true
		}
		if n == len(open) {
			break
		}
		full := waiting[open[n]]
		verdict, err := l.Judge(ctx, with(n+1))
		if err != nil {
			return plan, err
		}
		verdict.Message = "with one more pod, " + verdict.Message
		plan.Held[full], admitted = verdict, with(n)
		open = slices.DeleteFunc(open[n:], func(i int) bool { return waiting[i] == full })
	}
	return plan, nil
}

// Rooms returns the room for each of the ledger's profiles that suits the link.
func (l *Ledger) Rooms(ctx context.Context, admitted Counts) ([]v1alpha1.Room, error) {
	var rooms []v1alpha1.Room
	for _, key := range slices.SortedFunc(maps.Keys(l.Profiles), compareKeys) {
		if !l.Usable(key).Fits || len(rooms) == maxProfiles {
			continue
		}
		pods, err := l.Room(ctx, admitted, key, math.MaxInt)
		if err != nil {
			return nil, err
		}
		rooms = append(rooms, v1alpha1.Room{TrafficProfile: l.Name(key), Pods: int32(pods)})
	}
	return rooms, nil
}

// Fit returns how many of a workload's replicas fit beside the other pods, and why the rest do not.
func (l *Ledger) Fit(ctx context.Context, others Counts, m Member, replicas int) (int, Verdict, error) {
	room, err := l.Room(ctx, others, m.Traffic, replicas)
	if err != nil || room == replicas {
		return room, Verdict{Fits: true}, err
	}
	verdict, err := l.standing(ctx, others)
	prefix := "with the other pods alone"
	if verdict.Fits {
		verdict, err = l.Judge(ctx, others.Plus(m.Traffic, room+1))
		prefix = fmt.Sprintf("with %d", room+1)
	}
	verdict.Fits = false
	verdict.Message = fmt.Sprintf("%d replicas do not fit QueueProfile %q, but %d would: %s, %s", replicas, m.Queue.Name, room, prefix, verdict.Message)
	return room, verdict, err
}

// maxOffered bounds the work spent on room for profiles that no pod names.
const maxOffered = 8

// Offer adds the first few, by name, of the profiles in the queue's own namespace, so that their
// room is known before any pod names them.
func (l *Ledger) Offer(local []*v1alpha1.TrafficProfile) {
	slices.SortFunc(local, func(a, b *v1alpha1.TrafficProfile) int { return strings.Compare(a.Name, b.Name) })
	for _, profile := range local[:min(len(local), maxOffered)] {
		l.Profiles[Key{Namespace: l.Namespace, Name: profile.Name}] = profile
	}
}
