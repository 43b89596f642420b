package transient

import (
	"math"
	"math/rand/v2"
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

// A flow that is split over two states alike is the same flow, but has two phases, and so neither leaps nor drains on a second core.
func TestLeapsOnTwoCoresMatchSingleTicks(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 8))
	for _, buffer := range []int{0, 32, 45, 300} {
		schedule := &queue.Schedule{}
		for range 40 {
			schedule.Steps = append(schedule.Steps, queue.Step{Duration: 100 + 700*rng.Float64(), Rate: []float64{0, 0.2, 0.6, 0.9, 1.1}[rng.IntN(5)]})
		}
		m := testkit.MM1(0, queue.Objective{Metric: queue.Backlog, QueueLength: 20}, queue.Objective{Metric: queue.Late, Flow: -1, Delay: 250, Peak: true})
		m.Link.Buffer, m.TimelinePoints, m.Flows[0].Rate = buffer, 5, queue.Process{Schedule: schedule}
		m.Flows = append(m.Flows, testkit.MM1(0.01).Flows[0])
		got := testkit.Solve(t, Solve, m)
		m.Flows[1].Rate = queue.Process{Markov: &queue.Markov{Rates: []float64{0.01, 0.01}, Jumps: [][]float64{{0, 0.01}, {0.01, 0}}}}
		want := testkit.Solve(t, Solve, m)
		testkit.Near(t, "the mean queue", got.MeanQueueLength, want.MeanQueueLength, 1e-7)
		testkit.Near(t, "the last queue", got.Timeline.MeanQueueLength[4], want.Timeline.MeanQueueLength[4], 1e-7)
		for i, p := range got.Objectives {
			testkit.Near(t, "an objective", p.Value, want.Objectives[i].Value, 1e-6)
			testkit.Near(t, "its peak", p.Peak, want.Objectives[i].Peak, 1e-5)
		}
	}
}
