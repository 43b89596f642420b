package transient

import (
	"math"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// With room for one packet, the queue is a two-state chain.
func TestOnePlaceOverAHorizon(t *testing.T) {
	const load, horizon = 0.5, 2
	m := testkit.MM1(load, queue.Objective{Metric: queue.Loss})
	m.Link.Buffer, m.Horizon, m.TimelinePoints = 1, horizon, 1
	p, busy, risen := testkit.Solve(t, Solve, m).Objectives[0], load/(1+load), -math.Expm1(-(1+load)*horizon)
	testkit.Near(t, "the loss at the end", p.Timeline[0], busy*risen, 1e-9)
	testkit.Near(t, "the mean loss", p.Value, busy*(1-risen/(1+load)/horizon), 1e-9)
}

func TestOnePlaceOverAnExponentialStep(t *testing.T) {
	const load, mean = 0.5, 2
	m := testkit.MM1(0, queue.Objective{Metric: queue.Backlog})
	m.Link.Buffer, m.Flows[0].Rate = 1, queue.Process{Schedule: &queue.Schedule{Steps: []queue.Step{{Duration: mean, Rate: load, Stages: 1}}}}
	testkit.Near(t, "the busy time", testkit.Solve(t, Solve, m).Objectives[0].Value, load/(1+load+1.0/mean), 1e-9)
}

func TestOnePlaceUnderAPeriodicSource(t *testing.T) {
	m := testkit.MM1(0, queue.Objective{Metric: queue.Loss})
	m.Link.Buffer, m.Flows[0].Period = 1, 3
	testkit.Near(t, "the loss", testkit.Solve(t, SolvePeriodicSource, m).Objectives[0].Value, math.Exp(-3), 1e-6)
}
