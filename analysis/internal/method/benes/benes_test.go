package benes

import (
	"errors"
	"math"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Three sources make a packet wait nearly two services only if both others came just before it.
func TestTheFarEndOfTheTail(t *testing.T) {
	const period, slack = 10, 1e-4
	m := testkit.MM1(0, queue.Objective{Metric: queue.Late, Delay: 3 - slack}, queue.Objective{Metric: queue.Late, Delay: 3})
	m.Flows[0] = queue.Flow{Count: 3, Period: period, Size: queue.Fixed(1)}
	r := testkit.Solve(t, Solve, m)
	testkit.Near(t, "just short of three services", r.Objectives[0].Value, math.Pow(slack/period, 2), 1e-6)
	testkit.Near(t, "three services", r.Objectives[1].Value, 0, 0)
}

func TestUnlikeSourcesAreRefused(t *testing.T) {
	m := testkit.MM1(0)
	m.Flows = []queue.Flow{{Count: 1, Period: 10, Size: queue.Fixed(1)}, {Count: 1, Period: 20, Size: queue.Fixed(1)}}
	if _, err := Solve(testkit.Job(t, m)); !errors.Is(err, job.ErrUnsupported) {
		t.Errorf("got %v", err)
	}
}
