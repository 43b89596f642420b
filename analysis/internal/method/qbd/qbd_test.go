package qbd

import (
	"errors"
	"math"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

func TestMM1N(t *testing.T) {
	m := testkit.MM1(0.5, queue.Objective{Metric: queue.Loss})
	m.Link.Buffer = 35
	testkit.Near(t, "the loss", testkit.Solve(t, Solve, m).Objectives[0].Value, math.Pow(0.5, 36)/(1-math.Pow(0.5, 36)), 1e-9)
}

// A link that stops for exponential times has the mean queue of White and Christie's server with breakdowns.
func TestALinkThatStops(t *testing.T) {
	const load, up, down = 0.4, 9.0, 1.0
	m := testkit.MM1(load)
	m.Link.Rate = testkit.TwoState(1, 0, up, down)
	share := up / (up + down)
	testkit.Near(t, "the mean queue", testkit.Solve(t, Solve, m).MeanQueueLength, (load+load*(1-share)*down*share)/(share-load), 1e-9)
}

func TestTooManyPhasesAreRefused(t *testing.T) {
	m := testkit.MM1(0.5)
	m.Flows[0].Size = queue.Erlang(1, 1000)
	if _, err := Solve(testkit.Job(t, m)); !errors.Is(err, job.ErrBudget) {
		t.Errorf("got %v", err)
	}
}
