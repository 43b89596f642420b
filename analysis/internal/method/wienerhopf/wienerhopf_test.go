package wienerhopf

import (
	"math"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
)

func TestTheLawIsThatOfItsRandomWalk(t *testing.T) {
	const arrivals, departures, levels = 0.5, 2.5, 120
	law, err := skellamLaw(testkit.Job(t, nil), arrivals, departures)
	if err != nil {
		t.Fatal(err)
	}
	chance := func(n int, mean float64) float64 {
		return math.Exp(-mean) * math.Pow(mean, float64(n)) / math.Gamma(float64(n+1))
	}
	next := make([]float64, levels+40)
	for from, mass := range law.Data[:min(levels, len(law.Data))] {
		for a := range 30 {
			for b := range 40 {
				next[max(0, from+1+a-b)] += mass * chance(a, arrivals) * chance(b, departures)
			}
		}
	}
	for _, n := range []int{0, 1, 5, 30} {
		testkit.Near(t, "a level after one more step", next[n], law.Data[n], 1e-7)
	}
}
