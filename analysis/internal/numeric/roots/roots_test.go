package roots

import (
	"math"
	"testing"
)

func TestMinimumFindsSmoothKinkedAndEndValleys(t *testing.T) {
	for name, c := range map[string]struct {
		f    func(float64) float64
		want float64
	}{
		"smooth":        {func(x float64) float64 { return math.Exp(x) - 7*x }, math.Log(7)},
		"kinked":        {func(x float64) float64 { return max(-x, 1e3*(x-2)-2) }, 2},
		"before a pole": {func(x float64) float64 { return -x - math.Log(3-x) }, 2},
		"low end":       {math.Exp, -20},
		"high end":      {func(x float64) float64 { return -x }, 20},
	} {
		for _, guess := range []float64{-30, -3, 1.9, 15} {
			if at, value := Minimum(c.f, guess, -20, 20, 0.01); math.Abs(at-c.want) > 0.021 || value != c.f(at) {
				t.Errorf("%s, from %g: got %g, want %g", name, guess, at, c.want)
			}
		}
	}
}

func TestNarrowKeepsItsSides(t *testing.T) {
	f := func(x float64) float64 { return x*x*x - 2 }
	if b := Between(f, 0, 100).Narrow(f, 1e-9); f(b.Good) > 0 || f(b.Bad) <= 0 || b.Bad-b.Good > 1e-9 {
		t.Errorf("got %+v", b)
	}
	if got := Quantile(func(x float64) float64 { return math.Exp(-x) }, 1e-9, 1, 1e-9); math.Abs(got-9*math.Ln10) > 1e-7 {
		t.Errorf("the quantile is %g", got)
	}
}
