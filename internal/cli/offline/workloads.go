package offline

import (
	"context"
	"maps"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/admission"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
	"github.com/sojourn-operator/sojourn/internal/cli/manifest"
)

// A joiner is a workload whose pods join a QueueProfile of the input.
type joiner struct {
	*manifest.Workload
	admission.Demand
	member admission.Member
}

func (r *run) findJoiners(report *Report) {
	r.joiners = map[admission.Key][]joiner{}
	if r.Replay != nil && r.Replay.Flow == "" { // the pods are left out, so their faults do not count
		report = &Report{}
	}
	for _, w := range r.set.Workloads {
		if metav1.GetControllerOf(w.Typed) != nil && w.Kind != "Deployment" && w.Kind != "StatefulSet" {
			continue // its owner is counted
		}
		demand, known := admission.DemandOf(w.Typed)
		if !known {
			report.Warnings = append(report.Warnings, w.ErrorAt("kind", "not counted: its number of pods depends on the cluster's nodes"))
			continue
		}
		member, err := admission.MemberOf(w.Namespace, demand.Labels)
		if err != nil {
			report.Errors = append(report.Errors, w.ErrorAt("spec.template.metadata.labels", err.Error()))
			continue
		}
		profile := find[*v1alpha1.QueueProfile](r.set, "QueueProfile", member.Queue.Namespace, member.Queue.Name)
		given, namespaceKnown := r.set.NamespaceLabels[w.Namespace]
		labels := map[string]string{corev1.LabelMetadataName: w.Namespace}
		maps.Copy(labels, given)
		switch {
		case profile == nil:
			report.Warnings = append(report.Warnings, w.ErrorAt(demand.Field, "not counted: QueueProfile "+member.Queue.String()+" is not in the input"))
			continue
		case admission.Accepts(profile, member.Queue.Namespace == w.Namespace, labels):
		case !namespaceKnown && profile.Spec.Admission != nil && profile.Spec.Admission.NamespaceSelector != nil:
			report.Warnings = append(report.Warnings, w.ErrorAt("metadata.namespace", "counted, but its Namespace is not in the input, so namespaceSelector was not checked"))
		default:
			report.Refusals = append(report.Refusals, w.ErrorAt(demand.Field, admission.Refusal(profile, member)))
			continue
		}
		r.joiners[member.Queue] = append(r.joiners[member.Queue], joiner{w, demand, member})
	}
}

// ledger returns a profile's ledger, the workloads that join it, and the pods that they want.
func (r *run) ledger(profile *v1alpha1.QueueProfile, base *resolve.Queue, namespace string) (*admission.Ledger, []joiner, admission.Counts) {
	ledger := &admission.Ledger{Namespace: namespace, Base: base, Profiles: map[admission.Key]*v1alpha1.TrafficProfile{}, Predict: r.predict}
	if profile.Spec.Admission == nil {
		return ledger, nil, nil
	}
	var local []*v1alpha1.TrafficProfile
	for _, object := range r.set.Objects {
		if traffic, ok := object.Typed.(*v1alpha1.TrafficProfile); ok && object.Namespace == namespace {
			local = append(local, traffic)
		}
	}
	ledger.Offer(local)
	joiners, wanted := r.joiners[admission.Key{Namespace: namespace, Name: profile.Name}], admission.Counts{}
	for _, j := range joiners {
		key := j.member.Traffic
		if traffic := (references{r.set, key.Namespace}).TrafficProfile(key.Name); traffic != nil {
			ledger.Profiles[key] = traffic
		}
		wanted[key] += j.Replicas
	}
	return ledger, joiners, wanted
}

// admit takes the workloads in input order, as the webhook would if they were applied so.
func (r *run) admit(ctx context.Context, profile *v1alpha1.QueueProfile, ledger *admission.Ledger, joiners []joiner) (*v1alpha1.AdmissionStatus, []manifest.Error, error) {
	status, admitted := &v1alpha1.AdmissionStatus{}, admission.Counts{}
	var refusals []manifest.Error
	for _, j := range joiners {
		fitting, verdict, err := ledger.Fit(ctx, admitted, j.member, max(0, j.Replicas))
		if err != nil {
			return nil, nil, err
		}
		if !verdict.Fits {
			refusals = append(refusals, j.ErrorAt(j.Field, verdict.Message))
		}
		if admission.IsWarnOnly(profile) {
			fitting = j.Replicas
		}
		admitted[j.member.Traffic] += fitting
		status.AdmittedPods, status.WaitingPods = status.AdmittedPods+int32(fitting), status.WaitingPods+int32(j.Replicas-fitting)
	}
	var err error
	if !r.NoAdvice {
		status.Room, err = ledger.Rooms(ctx, admitted)
	}
	return status, refusals, err
}
