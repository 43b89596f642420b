package controllers

import (
	"strings"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
)

type budgetKey struct {
	client.ObjectKey
	kind string
}

// announce marks a budget that breaks or recovers, across any time without a verdict between.
func (s *shared) announce(kind string, object client.Object, conditions []metav1.Condition) {
	key := budgetKey{client.ObjectKeyFromObject(object), kind}
	uid, _ := s.broken.Load(key)
	isBroken, reason := budgetChange(uid == object.GetUID(), *evaluate.ConditionsOf(object), conditions)
	if reason != "" {
		s.event(object, !isBroken, reason, "Analyze", meta.FindStatusCondition(conditions, v1alpha1.ConditionWithinBudget).Message)
	}
	if isBroken {
		s.broken.Store(key, object.GetUID())
	} else {
		s.broken.Delete(key)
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
