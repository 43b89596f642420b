package controllers

import (
	"context"
	"sync"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/admission"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
	"github.com/sojourn-operator/sojourn/internal/operator/cluster"
	"github.com/sojourn-operator/sojourn/internal/operator/lanes"
)

// A queueReconciler owns a QueueProfile's Ready, Reconciling, Stalled, WithinBudget and DropRecommended conditions.
type queueReconciler struct {
	*shared
	tasks *lanes.Tasks[v1alpha1.QueueProfileStatus]
	// broken holds the profiles that were over budget when their status last had a verdict.
	broken sync.Map
}

// gatherPods is how long a change of pods waits for others before the status follows.
const gatherPods = 300 * time.Millisecond

func (s *shared) setupQueueProfiles(mgr manager.Manager) error {
	done := &completions{}
	r := &queueReconciler{shared: s, tasks: lanes.NewTasks(s.Lanes, done.enqueue, failedQueue)}
	return s.watchQueueInputs(builder.ControllerManagedBy(mgr).For(&v1alpha1.QueueProfile{}), gatherPods).
		WatchesRawSource(done).WithOptions(workers(8)).Complete(r)
}

func (r *queueReconciler) Reconcile(ctx context.Context, request reconcile.Request) (reconcile.Result, error) {
	key := request.NamespacedName
	profile, err := cluster.Get[v1alpha1.QueueProfile](ctx, r.client, key)
	if profile == nil {
		r.tasks.Forget(key)
		r.broken.Delete(key)
		return outcome(err)
	}
	if _, busy := r.lifting.Load(key); busy {
		return reconcile.Result{RequeueAfter: gatherPods}, nil
	}
	q, err := cluster.LoadQueue(ctx, r.client, key, profile, r.Predict, false)
	if err == nil && profile.Spec.Admission != nil {
		err = q.LoadLocalProfiles(ctx, r.client)
	}
	if err != nil {
		return outcome(err)
	}

	status := r.statusOf(ctx, q)
	status.ObservedGeneration, status.Conditions = profile.Generation, stamped(profile, status.Conditions)
	if profile.Spec.Admission != nil {
		counts := &v1alpha1.AdmissionStatus{AdmittedPods: int32(len(q.Admitted)), WaitingPods: int32(len(q.Waiting))}
		if status.Admission != nil {
			counts.Room = status.Admission.Room
		}
		status.Admission = counts
	}
	if err := writeStatus(ctx, r.client, profile, &profile.Status, &status); err != nil {
		return outcome(err)
	}
	r.announce(profile, status.Conditions)
	return reconcile.Result{}, nil
}

// statusOf returns the best status so far: the one in place if it answers the same input, or else
// whatever the analysis has reached.
func (r *queueReconciler) statusOf(ctx context.Context, q *cluster.Queue) v1alpha1.QueueProfileStatus {
	key, admitted := client.ObjectKeyFromObject(q.Profile), cluster.Counts(q.Admitted)
	joined, err := q.Ledger.Base, q.Problem
	if err == nil {
		joined, err = q.Ledger.Queue(admitted)
	}
	if err != nil {
		r.tasks.Forget(key)
		return v1alpha1.QueueProfileStatus{Conditions: evaluate.Failure(err)}
	}
	digest := q.Ledger.Digest(joined)
	if status := q.Profile.Status; status.InputDigest == digest {
		r.tasks.Forget(key)
		if q.Profile.Spec.Admission == nil {
			status.Admission = nil
		}
		return status
	}
	latest := r.tasks.Latest(ctx, key, digest, func(ctx context.Context, publish func(v1alpha1.QueueProfileStatus)) v1alpha1.QueueProfileStatus {
		status, err := analyzeQueue(ctx, q.Ledger, joined, admitted, publish)
		if err != nil {
			status = failedQueue(ctx, err)
		}
		status.InputDigest = digest
		return status
	})
	if latest == nil {
		return v1alpha1.QueueProfileStatus{Conditions: analyzing()}
	}
	return *latest
}

func failedQueue(ctx context.Context, err error) v1alpha1.QueueProfileStatus {
	return v1alpha1.QueueProfileStatus{Conditions: failure(ctx, err)}
}

// analyzeQueue publishes the predictions before it looks for advice, which takes several times as long.
func analyzeQueue(ctx context.Context, ledger *admission.Ledger, q *resolve.Queue, admitted admission.Counts, publish func(v1alpha1.QueueProfileStatus)) (v1alpha1.QueueProfileStatus, error) {
	prediction, err := ledger.Predict(ctx, q)
	if err != nil {
		return v1alpha1.QueueProfileStatus{}, err
	}
	publish(prediction.Status())
	status, err := prediction.Advised(ctx)
	if err == nil && len(ledger.Profiles) > 0 {
		status.Admission = &v1alpha1.AdmissionStatus{}
		status.Admission.Room, err = ledger.Rooms(ctx, admitted)
	}
	return status, err
}

// announce marks a budget that breaks or recovers, across any time without a verdict between.
func (r *queueReconciler) announce(profile *v1alpha1.QueueProfile, conditions []metav1.Condition) {
	key := client.ObjectKeyFromObject(profile)
	uid, _ := r.broken.Load(key)
	isBroken, reason := budgetChange(uid == profile.UID, profile.Status.Conditions, conditions)
	if reason != "" {
		r.event(profile, !isBroken, reason, "Analyze", meta.FindStatusCondition(conditions, v1alpha1.ConditionWithinBudget).Message)
	}
	if isBroken {
		r.broken.Store(key, profile.UID)
	} else {
		r.broken.Delete(key)
	}
}

// budgetChange returns whether a budget is broken after a change of conditions, and the reason of the event
// that marks that, if any. wasBroken stands in where the old conditions have no verdict.
func budgetChange(wasBroken bool, old, conditions []metav1.Condition) (isBroken bool, reason string) {
	if verdict := meta.FindStatusCondition(old, v1alpha1.ConditionWithinBudget); verdict != nil {
		wasBroken = verdict.Status == metav1.ConditionFalse
	}
	verdict := meta.FindStatusCondition(conditions, v1alpha1.ConditionWithinBudget)
	switch {
	case verdict == nil || wasBroken == (verdict.Status == metav1.ConditionFalse):
		return wasBroken, ""
	case wasBroken:
		return false, "BudgetRecovered"
	}
	return true, "BudgetBroken"
}
