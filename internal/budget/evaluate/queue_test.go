package evaluate

import (
	"strings"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
)

func TestABoundIsShownAsOneAndNeverCountsAsAViolation(t *testing.T) {
	for name, c := range map[string]struct {
		value, err              float64
		atMost                  bool
		reason, display, saying string
	}{
		"a bound below":      {3.91e-4, 0, true, v1alpha1.ReasonObjectivesMet, "<= 4e-4", "every objective"},
		"a bound above":      {4e-3, 0, true, v1alpha1.ReasonInconclusive, "<= 4e-3", "at <= 4e-3,"},
		"an estimate above":  {4e-3, 1e-3, false, v1alpha1.ReasonObjectiveViolated, "0.004", "at 0.004,"},
		"an estimate across": {1.1e-3, 2e-4, false, v1alpha1.ReasonInconclusive, "0.0011", "0.0011 ± 0.0002"},
	} {
		q := &resolve.Queue{ObjectiveNames: []string{"late"}, Model: queue.Model{Objectives: []queue.Objective{{Limit: 1e-3}}}}
		p := &Prediction{Queue: q, Result: queue.NewResult(&q.Model, queue.Method{Name: "Simulation+Own"})}
		v := &p.Result.Objectives[0]
		v.Value, v.Error, v.AtMost, v.Method = c.value, c.err, c.atMost, queue.Method{Name: "Own"}
		status, verdict := p.Status(), p.Verdict()
		if o := status.Objectives[0]; verdict.Reason != c.reason || !strings.Contains(verdict.Message, c.saying) || status.WorstObjective.Display != c.display ||
			o.UpperBound != c.atMost || o.Method.Name != "Own" {
			t.Errorf("%s: got %+v, %+v and %+v", name, verdict, o, status.WorstObjective)
		}
	}
}

func TestACurveGoesOnPastWhatASimulationSees(t *testing.T) {
	q := &resolve.Queue{Model: queue.Model{
		Link:       queue.Link{Rate: queue.Process{Constant: 1}},
		Flows:      []queue.Flow{{Count: 2, Period: 20, Size: queue.Fixed(1)}, {Count: 1, Rate: queue.Process{Constant: 0.5}, Size: queue.Fixed(1)}},
		Objectives: []queue.Objective{{Delay: 20, Limit: 1e-9}},
	}}
	p, err := Predict(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	tail := p.Tails(t.Context())[0]
	if last := len(tail.Late) - 1; tail.Late[0] != 1 || tail.Late[last] > 1e-10 || tail.Late[last] == 0 || len(tail.Delays) != len(tail.Late) {
		t.Errorf("got %+v", tail)
	}
}
