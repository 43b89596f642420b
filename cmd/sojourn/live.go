package main

import (
	"context"
	"slices"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/cache"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
	"github.com/sojourn-operator/sojourn/internal/cli/manifest"
	"github.com/sojourn-operator/sojourn/internal/cli/offline"
	"github.com/sojourn-operator/sojourn/internal/operator/cluster"
)

// liveReport returns the objects of a namespace, or of all, with the statuses that the operator gave
// them. With curves, it also analyses each QueueProfile again, for the pictures that a status lacks.
func liveReport(ctx context.Context, c client.Client, namespace string, curves bool) (*offline.Report, error) {
	report := &offline.Report{Predictions: map[*v1alpha1.QueueProfile]*evaluate.Prediction{}}
	for _, list := range []client.ObjectList{&v1alpha1.TrafficProfileList{}, &v1alpha1.LinkModelList{}, &v1alpha1.QueueProfileList{}, &v1alpha1.PathSplitList{}, &v1alpha1.PathBudgetList{}} {
		if err := c.List(ctx, list, client.InNamespace(namespace)); err != nil {
			return nil, err
		}
		if err := meta.EachListItem(list, func(item runtime.Object) error {
			object := item.(manifest.Typed)
			kind, err := c.GroupVersionKindFor(object)
			object.GetObjectKind().SetGroupVersionKind(kind)
			object.SetManagedFields(nil)
			// A verdict on an earlier spec is no verdict.
			conditions := evaluate.ConditionsOf(object)
			*conditions = slices.DeleteFunc(*conditions, func(c metav1.Condition) bool { return c.ObservedGeneration != object.GetGeneration() })
			report.Objects = append(report.Objects, object)
			return err
		}); err != nil {
			return nil, err
		}
	}
	for _, object := range report.Objects {
		profile, isQueue := object.(*v1alpha1.QueueProfile)
		if !isQueue || !curves || !meta.IsStatusConditionTrue(profile.Status.Conditions, v1alpha1.ConditionReady) {
			continue
		}
		prediction, err := predictAgain(ctx, c, profile)
		if err != nil {
			report.Warnings = append(report.Warnings, manifest.Error{Object: "QueueProfile " + client.ObjectKeyFromObject(profile).String(), Message: "some pictures are left out: " + err.Error()})
			continue
		}
		report.Predictions[profile] = prediction
	}
	return report, ctx.Err()
}

func predictAgain(ctx context.Context, reader client.Reader, profile *v1alpha1.QueueProfile) (*evaluate.Prediction, error) {
	c, err := cluster.Survey{Reader: reader, Predict: cache.Predictions(evaluate.Predict)}.Census(ctx, client.ObjectKeyFromObject(profile), profile)
	if err != nil {
		return nil, err
	}
	loads, _, err := c.Loads()
	if err != nil {
		return nil, err
	}
	worst, _, err := c.Ledger.Strained(ctx, loads)
	if err != nil {
		return nil, err
	}
	return evaluate.Predict(ctx, worst.Queue)
}
