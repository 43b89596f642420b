package poisson

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestWeightsHoldAllButTheCut(t *testing.T) {
	for _, mean := range []float64{1e-9, 0.7, 40, 1e6} {
		first, weights := Weights(mean, 1e-18, nil)
		var got float64
		for i, w := range weights {
			got += w * float64(first+i)
		}
		if mode := int(mean); math.Abs(floats.Sum(weights)-1) > 1e-9 || math.Abs(got/mean-1) > 1e-8 || math.Abs(weights[mode-first]/Chance(mode, mean)-1) > 1e-8 {
			t.Errorf("a mean of %g has the mass %g and the mean %g", mean, floats.Sum(weights), got)
		}
	}
}
