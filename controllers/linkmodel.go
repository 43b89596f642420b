package controllers

import (
	"context"

	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
)

// setupLinkModels adds the reconciler that owns a LinkModel's Ready and Stalled conditions.
func (s *shared) setupLinkModels(mgr manager.Manager) error {
	return builder.ControllerManagedBy(mgr).For(&v1alpha1.LinkModel{}).WithOptions(workers(4)).
		Complete(reconcile.AsReconciler(s.client, linkReconciler{s}))
}

type linkReconciler struct{ *shared }

func (r linkReconciler) Reconcile(ctx context.Context, model *v1alpha1.LinkModel) (reconcile.Result, error) {
	status, _ := evaluate.LinkModel(model) // the conditions carry the error
	status.ObservedGeneration, status.Conditions = model.Generation, stamped(model, status.Conditions)
	return outcome(writeStatus(ctx, r.client, model, &model.Status, &status))
}
