package ctmc

import (
	"math"
	"testing"
)

func TestRareStatesKeepTheirDigits(t *testing.T) {
	law := Stationary([][]float64{{0, 1e-20, 0}, {1, 0, 1e-20}, {0, 1, 0}})
	if math.Abs(law[2]/1e-40-1) > 1e-12 {
		t.Errorf("got %v", law)
	}
	if law := Stationary([][]float64{{0, 1, 1}, {0, 0, 0}, {0, 0, 0}}); law != nil {
		t.Errorf("a chain with two ends has the law %v", law)
	}
}

func TestMeanLawOfTwoStates(t *testing.T) {
	if got, want := MeanLaw([][]float64{{0, 1}, {3, 0}}, []float64{1, 0}, 2)[1], (1+math.Expm1(-8)/8)/4; math.Abs(got-want) > 1e-9 {
		t.Errorf("got %g, want %g", got, want)
	}
}
