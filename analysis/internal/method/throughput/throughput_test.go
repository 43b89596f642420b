package throughput

import (
	"math"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A lone flow of fixed packets on a fast link gets through what it offers, which is a Poisson count.
func TestTheBoundIsNearAPoissonTail(t *testing.T) {
	m := &queue.Model{
		Link: queue.Link{Rate: testkit.Constant(1e6)}, Flows: []queue.Flow{testkit.Poisson(100, queue.Fixed(1))},
		Objectives: []queue.Objective{{Metric: queue.Throughput, Rate: 60, Within: 1, Limit: 1e-3}},
	}
	var truth float64
	for n, term := 0, math.Exp(-100); n < 60; n++ {
		truth, term = truth+term, term*100/float64(n+1)
	}
	bound := func(lost float64) queue.Prediction {
		return testkit.Solve(t, func(j *job.Job) (*queue.Result, error) { return Solve(j, lost) }, m).Objectives[0]
	}
	if p := bound(0); !p.AtMost || p.Value < truth || p.Value > 30*truth || bound(1e-3).Value <= p.Value {
		t.Errorf("the bound is %+v, the truth %g, and the bound with drops %g", p, truth, bound(1e-3).Value)
	}
}
