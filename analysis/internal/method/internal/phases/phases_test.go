package phases

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

func TestTheJointChainKeepsTheRatesMeanAndVariance(t *testing.T) {
	three := queue.Process{Markov: &queue.Markov{Rates: []float64{2, 5, 20}, Jumps: [][]float64{{0, 3, 0}, {0, 0, 2}, {5, 0, 0}}}}
	two := testkit.TwoState(8, 1, 0.04, 0.16)
	m := &queue.Model{Flows: []queue.Flow{{Count: 3, Rate: three}, {Count: 4, Rate: two}, {Count: 5, Rate: two}, testkit.Poisson(7, nil)}}
	a, err := Exact(testkit.Job(t, m), 100)
	if err != nil || a.Size() != 100 {
		t.Fatalf("sources that are alike must share a pool: %v", err)
	}
	total := a.Total(nil)
	mean := floats.Dot(a.Start, total)
	floats.Mul(total, total)
	testkit.Near(t, "the mean", mean, 3*three.Mean(0)+9*two.Mean(0)+7, 1e-12)
	testkit.Near(t, "the variance", floats.Dot(a.Start, total)-mean*mean, 3*three.Variance()+9*two.Variance(), 1e-10)
	if _, err := Exact(testkit.Job(t, m), 99); !errors.Is(err, job.ErrBudget) {
		t.Errorf("got %v", err)
	}
}
