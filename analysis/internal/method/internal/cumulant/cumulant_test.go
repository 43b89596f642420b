package cumulant

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

func TestGrowthMatchesTheMatrixExponential(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		n, gain, length := 2+rng.IntN(4), rng.NormFloat64(), math.Exp(rng.NormFloat64()*1.5-1)
		jumps, rates, generator := make([][]float64, n), make([]float64, n), mat.NewDense(n, n, nil)
		for i := range jumps {
			jumps[i], rates[i] = make([]float64, n), 3*rng.Float64()
			for k := range n {
				jumps[i][k] = rng.Float64()
			}
			jumps[i][i] = 0
			generator.SetRow(i, jumps[i])
			generator.Set(i, i, gain*rates[i]-floats.Sum(jumps[i]))
		}
		var c Calculator
		var exponential mat.Dense
		vector, slope := c.Eigenvector(jumps, rates, gain)
		for i := range n {
			testkit.Near(t, "a state's growth", 9+floats.Dot(generator.RawRowView(i), vector)/vector[i], 9+slope, 1e-9)
		}
		generator.Scale(length, generator)
		exponential.Exp(generator)
		h := c.Ones(n)
		scale := math.Exp(c.Grow(h, jumps, rates, gain, length))
		for i := range n {
			testkit.Near(t, "a state's moment", scale*h[i], floats.Sum(exponential.RawRowView(i)), 1e-9)
		}
	}
}

func TestAChainRunBackwardKeepsItsLaw(t *testing.T) {
	g := modulated(&queue.Markov{Rates: []float64{1, 2, 3}, Jumps: [][]float64{{0, 3, 0}, {0, 0, 2}, {5, 1, 0}}})
	if back := (&queue.Markov{Jumps: g.Back}).Stationary(); !floats.EqualApprox(back, g.Law, 1e-12) || g.Back[0][1] != 0 {
		t.Errorf("%v has the law %v, not %v", g.Back, back, g.Law)
	}
}
