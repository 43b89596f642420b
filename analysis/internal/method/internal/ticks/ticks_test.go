package ticks

import (
	"math"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
)

func TestTwoStagesMakeAnErlangDelay(t *testing.T) {
	stages := NewStages(2, 0.25)
	tails := New(testkit.Job(t, testkit.MM1(0.5)), 8, 1, func(chances []float64) float64 {
		chances[0] = stages.Next(0)
		return 1
	})
	testkit.Near(t, "the tail", tails.Late(0, 15), 31*math.Exp(-30), 1e-9)
	testkit.Near(t, "the mean", tails.Mean(0), 1, 1e-9)
}
