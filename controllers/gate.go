package controllers

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/util/validation"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/admission"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
	"github.com/sojourn-operator/sojourn/internal/operator/cluster"
)

// +kubebuilder:rbac:groups="",resources=pods,verbs=list;watch;patch
// +kubebuilder:rbac:groups="",resources=pods/status,verbs=patch
// +kubebuilder:rbac:groups="",resources=namespaces,verbs=get;list;watch

// A gateReconciler lifts the gates of one QueueProfile's pods at a time.
//
// The cache only says when there may be something to admit. What is admitted is decided on a fresh
// read from the API server, which has every release by this leader or an earlier one. That read is
// good for less time than a lease takes to pass on, so a leader that stalls cannot act on it later.
type gateReconciler struct{ *shared }

const (
	freshFor = 4 * time.Second
	// gatherArrivals lets a crowd of pods share one round of reads and analyses.
	gatherArrivals = 100 * time.Millisecond
	podWriters     = 4
)

func (s *shared) setupGate(mgr manager.Manager) error {
	// Workers are many since one waits as long as its analysis does.
	return s.watchQueueInputs(builder.ControllerManagedBy(mgr).Named("gate").For(&v1alpha1.QueueProfile{}, inputChanged), gatherArrivals).
		WithOptions(workers(64)).Complete(gateReconciler{s})
}

// A round is a reading of the queue, with what to do about each waiting pod.
type round struct {
	*cluster.Queue
	admission.Plan
	expires time.Time
}

func (r round) releases(i int) bool { return r.Admit[i] || admission.IsWarnOnly(r.Profile) }

func (r round) releasesAny() bool {
	return slices.Contains(r.Admit, true) || len(r.Waiting) > 0 && admission.IsWarnOnly(r.Profile)
}

func (g gateReconciler) Reconcile(ctx context.Context, request reconcile.Request) (reconcile.Result, error) {
	key := request.NamespacedName
	if named, err := g.isNamedByPods(ctx, key); !named {
		return outcome(err)
	}
	r, err := g.plan(ctx, g.client, key)
	if err == nil && r.releasesAny() {
		if r, err = g.plan(ctx, g.live, key); err == nil {
			err = g.release(ctx, key, r)
		}
	}
	if r.Queue != nil {
		err = cmp.Or(g.explain(ctx, r), err)
	}
	// A round that ran out of time, or lost a pod, leaves work or room for the next.
	if errors.Is(err, context.DeadlineExceeded) || apierrors.IsNotFound(err) {
		return reconcile.Result{RequeueAfter: time.Millisecond}, nil
	}
	return outcome(err)
}

func (g gateReconciler) isNamedByPods(ctx context.Context, key admission.Key) (bool, error) {
	if validation.IsValidLabelValue(key.Name) != nil {
		return false, nil
	}
	var pods corev1.PodList
	err := g.client.List(ctx, &pods, client.MatchingLabels{v1alpha1.LabelQueueProfile: key.Name}, client.Limit(1))
	return len(pods.Items) > 0, err
}

func (g gateReconciler) plan(ctx context.Context, reader client.Reader, key admission.Key) (round, error) {
	r := round{expires: time.Now().Add(freshFor)}
	profile, err := cluster.Get[v1alpha1.QueueProfile](ctx, reader, key)
	if err != nil {
		return round{}, err
	}
	if r.Queue, err = cluster.LoadQueue(ctx, reader, key, profile, g.Predict, true); err != nil || len(r.Waiting) == 0 {
		return r, err
	}
	waiting := make([]admission.Key, len(r.Waiting))
	r.Plan = admission.Plan{Admit: make([]bool, len(waiting)), Held: map[admission.Key]admission.Verdict{}}
	for i, pod := range r.Waiting {
		if waiting[i] = pod.Traffic; r.Problem != nil {
			r.Held[pod.Traffic] = admission.Unanalysable(r.Problem)
		}
	}
	if r.Problem != nil {
		return r, nil //nolint:nilerr // the pods are told, and a retry would change nothing
	}
	// Plan fails only when cancelled, which Do reports.
	if err := g.Lanes.Do(ctx, func(ctx context.Context) { r.Plan, _ = r.Ledger.Plan(ctx, cluster.Counts(r.Admitted), waiting) }); err != nil {
		return round{}, err
	}
	return r, nil
}

func (g gateReconciler) release(ctx context.Context, key admission.Key, r round) error {
	g.lifting.Store(key, true)
	defer g.lifting.Delete(key)
	ctx, cancel := context.WithDeadline(ctx, r.expires)
	defer cancel()
	var group errgroup.Group
	group.SetLimit(podWriters)
	for i, pod := range r.Waiting {
		if r.releases(i) && ctx.Err() == nil {
			group.Go(func() error {
				return evaluate.Recovered(func() error { return g.lift(ctx, pod, r.Admit[i], r.Held[pod.Traffic]) })
			})
		}
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// explain brings each pod's condition up to date.
func (g gateReconciler) explain(ctx context.Context, r round) error {
	// Explaining to a crowd must not keep room that comes free from being used.
	stop := time.Now().Add(time.Second)
	var group errgroup.Group
	group.SetLimit(podWriters)
	write := func(work func() error) {
		group.Go(func() error {
			if time.Now().After(stop) {
				return context.DeadlineExceeded
			}
			return evaluate.Recovered(work)
		})
	}
	rolling := rollingUpdates(r.Admitted)
	for i, pod := range r.Waiting {
		if verdict := r.Held[pod.Traffic]; !r.releases(i) {
			write(func() error { return g.hold(ctx, pod, verdict.Reason, heldMessage(pod, verdict, rolling)) })
		}
	}
	for _, pod := range r.Refused {
		write(func() error { return g.hold(ctx, pod, reasonNotAccepted, admission.Refusal(r.Profile, pod.Member)) })
	}
	for _, pod := range r.Admitted {
		write(func() error { return g.confirm(ctx, pod) })
	}
	return group.Wait()
}
