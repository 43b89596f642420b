package webhooks

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	batchv1 "k8s.io/api/batch/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	review "sigs.k8s.io/controller-runtime/pkg/webhook/admission"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/admission"
	"github.com/sojourn-operator/sojourn/internal/operator/cluster"
)

// patience is how long an apply waits for an early answer.
const patience = 3 * time.Second

func demandIn(kind string, raw []byte) (admission.Demand, error) {
	workload := map[string]runtime.Object{"Deployment": &appsv1.Deployment{}, "StatefulSet": &appsv1.StatefulSet{}, "Job": &batchv1.Job{}}[kind]
	if workload == nil || raw == nil {
		return admission.Demand{}, nil
	}
	err := json.Unmarshal(raw, workload)
	demand, _ := admission.DemandOf(workload)
	return demand, err
}

func leaveToGate(format string, values ...any) review.Response {
	return review.Allowed("").WithWarnings(fmt.Sprintf(format, values...) + "; the pods will wait at the scheduling gate until they fit")
}

// checkWorkload refuses replicas that do not fit. The gate has the last word, so doubt only warns.
func (w *Webhooks) checkWorkload(ctx context.Context, request review.Request) review.Response {
	demand, err := demandIn(request.Kind.Kind, request.Object.Raw)
	if err != nil {
		return review.Errored(http.StatusBadRequest, err)
	}
	old, err := demandIn(request.Kind.Kind, request.OldObject.Raw)
	if err != nil {
		return review.Errored(http.StatusBadRequest, err)
	}
	member, invalid := admission.MemberOf(request.Namespace, demand.Labels)
	oldMember, _ := admission.MemberOf(request.Namespace, old.Labels)
	_, labelled := demand.Labels[v1alpha1.LabelQueueProfile]
	switch {
	case !labelled || demand.Replicas < old.Replicas || demand.Replicas == 0 || demand.Replicas == old.Replicas && member == oldMember:
		return review.Allowed("")
	case invalid != nil:
		return review.Denied(invalid.Error())
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	response, err := w.checkDemand(ctx, member, demand)
	if err != nil {
		return leaveToGate("the latency budget could not be checked within %v", patience)
	}
	return response
}

func (w *Webhooks) checkDemand(ctx context.Context, member admission.Member, demand admission.Demand) (review.Response, error) {
	profile, accepted, err := w.profileOf(ctx, member)
	if err != nil || !accepted {
		return leaveToGate("%s", admission.Refusal(profile, member)), err
	}
	q, err := cluster.LoadQueue(ctx, w.Reader, member.Queue, profile, w.Predict, false)
	if err == nil {
		err = q.LoadProfile(ctx, w.Reader, member.Traffic)
	}
	if err != nil {
		return review.Response{}, err
	}
	own, err := metav1.LabelSelectorAsSelector(demand.Selector)
	if err != nil {
		return review.Response{}, err
	}
	others := cluster.Counts(slices.DeleteFunc(q.Admitted, func(pod cluster.Pod) bool {
		return pod.Namespace == member.Traffic.Namespace && own.Matches(labels.Set(pod.Labels))
	}))
	if q.Problem != nil {
		return leaveToGate("%s", admission.Unanalysable(q.Problem).Message), nil //nolint:nilerr // a warning, as the gate decides
	}
	if verdict := q.Ledger.Usable(member.Traffic); !verdict.Fits {
		return leaveToGate("%s", verdict.Message), nil
	}
	if _, err := q.Ledger.Queue(others); err != nil {
		return leaveToGate("%s", admission.Unanalysable(err).Message), nil
	}
	var verdict admission.Verdict
	// Fit fails only when cancelled, which Do reports.
	if err := w.Lanes.Do(ctx, func(ctx context.Context) { _, verdict, _ = q.Ledger.Fit(ctx, others, member, demand.Replicas) }); err != nil {
		return review.Response{}, err
	}
	switch {
	case verdict.Fits:
		return review.Allowed(""), nil
	case admission.IsWarnOnly(profile):
		return review.Allowed("").WithWarnings(verdict.Message), nil
	}
	return review.Denied(demand.Field + ": " + verdict.Message), nil
}
