// Package controllers holds the reconcilers. Each fetches, evaluates and writes one status.
package controllers

import (
	"context"
	"errors"
	"strings"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/tools/events"
	"k8s.io/client-go/util/workqueue"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/admission"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
	"github.com/sojourn-operator/sojourn/internal/operator/lanes"
	"github.com/sojourn-operator/sojourn/internal/operator/observe"
)

// +kubebuilder:rbac:groups=sojourn.dev,resources=trafficprofiles;linkmodels;queueprofiles,verbs=get;list;watch
// +kubebuilder:rbac:groups=sojourn.dev,resources=pathsplits,verbs=list;watch
// +kubebuilder:rbac:groups=sojourn.dev,resources=trafficprofiles/status;linkmodels/status;queueprofiles/status;pathsplits/status,verbs=patch
// +kubebuilder:rbac:groups=events.k8s.io,resources=events,verbs=create;patch

// Options is what the reconcilers share with the webhooks, or take from flags.
type Options struct {
	Lanes   *lanes.Lanes
	Predict admission.Predictor
	// Prometheus is nil if there is no server to ask.
	Prometheus *observe.Client
	// Leads returns the time before which no other replica can lead. It is nil without leader election.
	Leads func() time.Time
}

type shared struct {
	Options
	client client.Client
	// live reads from the API server, past the cache.
	live     client.Reader
	recorder events.EventRecorder
	memories memories
	// statuses enqueues a QueueProfile for its status to be written.
	statuses completions
}

// Setup adds every reconciler to a manager whose cache has [CacheOptions].
func Setup(ctx context.Context, mgr manager.Manager, options Options) error {
	s := &shared{Options: options, client: client.WithFieldOwner(mgr.GetClient(), "sojourn"), live: mgr.GetAPIReader(), recorder: mgr.GetEventRecorder("sojourn")}
	if err := indexReferences(ctx, mgr); err != nil {
		return err
	}
	return errors.Join(s.setupTrafficProfiles(mgr), s.setupLinkModels(mgr), s.setupQueueProfiles(mgr), s.setupPathSplits(mgr), s.setupGate(mgr), s.setupInUse(mgr), s.setupMeasurements(mgr))
}

// workers runs several reconciles at once, and retries soon after the API server is back.
func workers(count int) controller.Options {
	return controller.Options{
		MaxConcurrentReconciles: count,
		RateLimiter:             workqueue.NewTypedItemExponentialFailureRateLimiter[reconcile.Request](10*time.Millisecond, 10*time.Second),
	}
}

// announceChanges marks each time that a query, or the model, fails or recovers.
func (s *shared) announceChanges(object client.Object, conditions []metav1.Condition) {
	for kind, reasons := range map[string][2]string{
		v1alpha1.ConditionObserved: {"MeasurementLost", "MeasurementRecovered"}, v1alpha1.ConditionModelHolds: {"ModelContradicted", "ModelHoldsAgain"},
	} {
		switch failed := meta.IsStatusConditionFalse(*evaluate.ConditionsOf(object), kind); {
		case !failed && meta.IsStatusConditionFalse(conditions, kind):
			s.event(object, false, reasons[0], "Measure", meta.FindStatusCondition(conditions, kind).Message)
		case failed && meta.IsStatusConditionTrue(conditions, kind):
			s.event(object, true, reasons[1], "Measure", meta.FindStatusCondition(conditions, kind).Message)
		}
	}
}

// event records one, cut to the length that the API server takes.
func (s *shared) event(object client.Object, good bool, reason, action, message string) {
	kind := corev1.EventTypeWarning
	if good {
		kind = corev1.EventTypeNormal
	}
	if len(message) > 1000 {
		message = strings.ToValidUTF8(message[:1000], "") + "..."
	}
	s.recorder.Eventf(object, nil, kind, reason, action, "%s", message)
}
