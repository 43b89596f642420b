package metrics

import (
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
)

func gauges(t *testing.T, profile *v1alpha1.QueueProfile) map[string]float64 {
	c, registry := NewCollector(nil, nil), prometheus.NewRegistry()
	registry.MustRegister(prometheus.CollectorFunc(func(out chan<- prometheus.Metric) { c.collectQueue(series{out, profile}, profile) }))
	families, err := registry.Gather()
	if err != nil {
		t.Fatal(err)
	}
	values := map[string]float64{}
	for _, family := range families {
		values[family.GetName()] = family.GetMetric()[0].GetGauge().GetValue()
	}
	return values
}

func TestGaugesHoldWhatIsHeldToTheLimitWhileItIsCurrent(t *testing.T) {
	profile := &v1alpha1.QueueProfile{}
	profile.Spec.Objectives = []v1alpha1.Objective{{Name: "late", Over: v1alpha1.OverPeak}}
	profile.Status.Objectives = []v1alpha1.ObjectiveStatus{{Name: "late", Predicted: new(0.1), Peak: new(0.4)}}
	profile.Status.Conditions = []metav1.Condition{{Type: v1alpha1.ConditionReady, Status: metav1.ConditionTrue}}
	if got := gauges(t, profile)["sojourn_objective_predicted"]; got != 0.4 {
		t.Errorf("got %g, want the peak", got)
	}
	profile.Generation++
	if got := gauges(t, profile); len(got) != 1 || got["sojourn_queue_ready"] != 0 {
		t.Errorf("for the status of an older spec, got %v", got)
	}
}
