package chernoff

import (
	"errors"
	"math"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

func TestTheBoundIsAboveTheTruthAndNotFar(t *testing.T) {
	full := testkit.MM1(0.5, queue.Objective{Metric: queue.Loss})
	full.Link.Buffer = 90
	worst := testkit.MM1(0, queue.Objective{Metric: queue.Late, Delay: 80})
	worst.Flows[0].Rate, worst.Link.Rate = testkit.Steps(1e6, true, 0.5, 0.1), testkit.Steps(1e6, true, 1, 2)
	for name, c := range map[string]struct {
		m            *queue.Model
		truth, slack float64
	}{
		"delay":          {testkit.MM1(0.5, queue.Objective{Metric: queue.Late, Delay: 80}), math.Exp(-40), 1e3},
		"the worst step": {worst, math.Exp(-40), 1e3},
		// A count is split at one time, which gives away half of its exponent.
		"length": {testkit.MM1(0.5, queue.Objective{Metric: queue.Backlog, QueueLength: 89}), math.Pow(0.5, 90), 1e22},
		"loss":   {full, math.Pow(0.5, 91), 1e22},
	} {
		c.m.Objectives[0].Limit = 1e-3
		if p := testkit.Solve(t, Solve, c.m).Objectives[0]; !p.AtMost || p.Value < c.truth || p.Value > c.slack*c.truth {
			t.Errorf("%s: the bound is %g, and the truth %g", name, p.Value, c.truth)
		}
	}
}

func TestABufferThatDrainsInTimeIsCertain(t *testing.T) {
	m := testkit.MM1(2, queue.Objective{Metric: queue.LateDelivered, Delay: 10})
	m.Link.Buffer, m.Flows[0].Size = 10, queue.Fixed(1)
	if p := testkit.Solve(t, Solve, m).Objectives[0]; p.Value != 0 || p.AtMost {
		t.Errorf("got %+v", p)
	}
	m.Link.Buffer++
	if _, err := Solve(testkit.Job(t, m)); !errors.Is(err, job.ErrUnsupported) {
		t.Errorf("one packet more: got %v", err)
	}
}
