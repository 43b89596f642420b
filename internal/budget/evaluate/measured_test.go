package evaluate

import (
	"fmt"
	"testing"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
)

func TestMeasuredBesidePredicted(t *testing.T) {
	lost := &v1alpha1.TrafficProfile{Spec: v1alpha1.TrafficProfileSpec{Observed: &v1alpha1.Observed{}}}
	lost.Status.Conditions = []metav1.Condition{Condition(v1alpha1.ConditionObserved, false, "QueryFailed", "down")}
	for name, c := range map[string]struct {
		measured   v1alpha1.Measurement
		objectives []v1alpha1.ObjectiveStatus
		traffic    *v1alpha1.TrafficProfile
		want       string
		past       bool
	}{
		"within the limit":       {v1alpha1.Measurement{Query: "q", Value: new(0.01)}, []v1alpha1.ObjectiveStatus{{Met: true}}, nil, "True True ", false},
		"past it":                {v1alpha1.Measurement{Query: "q", Value: new(0.011)}, []v1alpha1.ObjectiveStatus{{Met: true}}, nil, "True False ", true},
		"as was predicted":       {v1alpha1.Measurement{Query: "q", Value: new(0.5)}, []v1alpha1.ObjectiveStatus{{}}, nil, "True True ", true},
		"during an analysis":     {v1alpha1.Measurement{Query: "q", Value: new(0.5)}, nil, nil, "True Unknown ", true},
		"by another query":       {v1alpha1.Measurement{Query: "old", Value: new(0.5)}, []v1alpha1.ObjectiveStatus{{Met: true}}, nil, "Unknown ", false},
		"before the server went": {v1alpha1.Measurement{Query: "q", Value: new(0.5), Reason: "QueryFailed"}, []v1alpha1.ObjectiveStatus{{Met: true}}, nil, "False False ", true},
		"with a profile lost":    {v1alpha1.Measurement{Query: "q", Value: new(0.0)}, []v1alpha1.ObjectiveStatus{{Met: true}}, lost, "False True ", false},
	} {
		profile := &v1alpha1.QueueProfile{}
		profile.Spec.Objectives, c.measured.Objective = []v1alpha1.Objective{{Name: "mean", MeanDelay: "10ms", Observed: &v1alpha1.ObjectiveQuery{Query: "q"}}}, "mean"
		profile.Status.Measurements = []v1alpha1.Measurement{c.measured}
		traffic, got := map[string]*v1alpha1.TrafficProfile{"calls": c.traffic}, ""
		for _, condition := range WithMeasurements(WithMeasurements(v1alpha1.QueueProfileStatus{Objectives: c.objectives}, profile, traffic), profile, traffic).Conditions {
			got += fmt.Sprint(condition.Status, " ")
		}
		if got != c.want || (PastLimit(profile) != "") != c.past {
			t.Errorf("%s: Observed and ModelHolds are %q, with %q", name, got, PastLimit(profile))
		}
	}
}
