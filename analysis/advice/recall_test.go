package advice

import (
	"slices"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

func TestOnlyTheSameModelIsRecalled(t *testing.T) {
	late, lost := queue.Objective{Delay: 5, Limit: 0.1}, queue.Objective{Metric: queue.Loss, Limit: 0.1}
	present := &Setting{testkit.MM1(0.5, late, lost), &queue.Result{Objectives: []queue.Prediction{{Value: 0.01}, {Value: 0.02}}}}
	buffered := testkit.MM1(0.5, late, lost)
	buffered.Link.Buffer = 10
	for name, c := range map[string]struct {
		model *queue.Model
		want  []float64
	}{
		"the same":         {testkit.MM1(0.5, late, lost), []float64{0.01, 0.02}},
		"fewer objectives": {testkit.MM1(0.5, lost), []float64{0.02}},
		"another limit":    {testkit.MM1(0.5, queue.Objective{Delay: 5, Limit: 0.2}), nil},
		"another load":     {testkit.MM1(0.6, late, lost), nil},
		"another buffer":   {buffered, nil},
	} {
		var got []float64
		if r := present.recall(c.model); r != nil {
			for _, p := range r.Objectives {
				got = append(got, p.Value)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
