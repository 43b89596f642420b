package cluster

import (
	"cmp"
	"context"
	"slices"
	"strings"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/validation"
	"k8s.io/utils/ptr"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/admission"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
)

// Pod is a pod with what its labels say.
type Pod struct {
	*corev1.Pod
	admission.Member
}

// Queue is a QueueProfile with its references and its pods. The pods themselves are the record of
// what is admitted: one that is not gated and not over counts.
type Queue struct {
	// Profile is nil if it does not exist.
	Profile *v1alpha1.QueueProfile
	Ledger  *admission.Ledger
	// Problem is why the profile's own spec cannot be analysed, if it cannot.
	Problem error

	// Admitted pods count. Waiting ones may join, and are in order of priority and then age.
	// Refused ones are gated, and may not join.
	Admitted, Waiting, Refused []Pod
}

// Counts returns the numbers of some pods by profile.
func Counts(pods []Pod) admission.Counts {
	counts := admission.Counts{}
	for _, pod := range pods {
		counts[pod.Traffic]++
	}
	return counts
}

// LoadQueue resolves a profile, which may be nil, and reads the pods that it admits. With all, it reads
// the pods even of a profile that takes none.
func LoadQueue(ctx context.Context, reader client.Reader, key admission.Key, profile *v1alpha1.QueueProfile, predict admission.Predictor, all bool) (*Queue, error) {
	q := &Queue{Profile: profile, Ledger: &admission.Ledger{Namespace: key.Namespace, Profiles: map[admission.Key]*v1alpha1.TrafficProfile{}, Predict: predict}}
	if profile != nil {
		references := &References{Context: ctx, Reader: reader, Namespace: key.Namespace}
		if q.Ledger.Base, q.Problem = resolve.QueueProfile(profile, references); references.Err != nil {
			return nil, references.Err
		}
	}
	// No pod can name a profile whose name is too long for a label.
	if !all && (profile == nil || profile.Spec.Admission == nil) || validation.IsValidLabelValue(key.Name) != nil {
		return q, nil
	}
	if err := q.loadPods(ctx, reader, key); err != nil {
		return nil, err
	}
	for _, traffic := range Counts(slices.Concat(q.Admitted, q.Waiting)).Keys() {
		if err := q.LoadProfile(ctx, reader, traffic); err != nil {
			return nil, err
		}
	}
	return q, nil
}

// LoadProfile adds a TrafficProfile to the ledger, if it exists.
func (q *Queue) LoadProfile(ctx context.Context, reader client.Reader, key admission.Key) error {
	profile, err := Get[v1alpha1.TrafficProfile](ctx, reader, key)
	if profile != nil {
		q.Ledger.Profiles[key] = profile
	}
	return err
}

// LoadLocalProfiles adds the profiles of the queue's own namespace whose room is reported.
func (q *Queue) LoadLocalProfiles(ctx context.Context, reader client.Reader) error {
	var list v1alpha1.TrafficProfileList
	if err := reader.List(ctx, &list, client.InNamespace(q.Ledger.Namespace), client.UnsafeDisableDeepCopy); err != nil {
		return err
	}
	local := make([]*v1alpha1.TrafficProfile, len(list.Items))
	for i := range local {
		local[i] = &list.Items[i]
	}
	q.Ledger.Offer(local)
	return nil
}

// Accepts reports whether a profile, which may be nil, takes pods from a namespace.
func Accepts(ctx context.Context, reader client.Reader, profile *v1alpha1.QueueProfile, name string) (bool, error) {
	if profile == nil || profile.Namespace == name {
		return admission.Accepts(profile, true, nil), nil
	}
	namespace, err := Get[corev1.Namespace](ctx, reader, client.ObjectKey{Name: name})
	return namespace != nil && admission.Accepts(profile, false, namespace.Labels), err
}

func (q *Queue) loadPods(ctx context.Context, reader client.Reader, key admission.Key) error {
	var list corev1.PodList
	if err := reader.List(ctx, &list, client.MatchingLabels{v1alpha1.LabelQueueProfile: key.Name}, client.UnsafeDisableDeepCopy); err != nil {
		return err
	}
	accepted := map[string]bool{}
	for i := range list.Items {
		pod := &list.Items[i]
		member, err := admission.MemberOf(pod.Namespace, pod.Labels)
		if err != nil || member.Queue != key || admission.IsOver(pod) {
			continue
		}
		if _, known := accepted[pod.Namespace]; !known {
			if accepted[pod.Namespace], err = Accepts(ctx, reader, q.Profile, pod.Namespace); err != nil {
				return err
			}
		}
		switch gated := admission.IsGated(pod); {
		case gated && accepted[pod.Namespace]:
			q.Waiting = append(q.Waiting, Pod{pod, member})
		case gated:
			q.Refused = append(q.Refused, Pod{pod, member})
		case accepted[pod.Namespace] || pod.Annotations[v1alpha1.AnnotationAdmitted] != "":
			q.Admitted = append(q.Admitted, Pod{pod, member})
		}
	}
	slices.SortFunc(q.Waiting, func(a, b Pod) int {
		return cmp.Or(
			cmp.Compare(ptr.Deref(b.Spec.Priority, 0), ptr.Deref(a.Spec.Priority, 0)),
			a.CreationTimestamp.Compare(b.CreationTimestamp.Time),
			strings.Compare(a.Namespace, b.Namespace), strings.Compare(a.Name, b.Name),
		)
	})
	return nil
}
