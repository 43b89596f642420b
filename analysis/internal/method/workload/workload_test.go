package workload

import (
	"errors"
	"math"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

func TestPollaczekKhinchine(t *testing.T) {
	size := queue.Size{{Weight: 0.5, Mean: 0.2}, {Weight: 0.5, Mean: 1.8, Stages: 2}}
	m := testkit.MM1(0.7)
	m.Flows[0].Size = size
	testkit.Near(t, "the mean wait", testkit.Solve(t, Solve, m).MeanWait, 0.7*size.SecondMoment()/2/0.3, 1e-5)
}

func TestABufferIsTakenOnlyIfItsDropsCannotShow(t *testing.T) {
	m := testkit.MM1(0.5, queue.Objective{Metric: queue.Late, Delay: 40, Limit: 1e-9}, queue.Objective{Metric: queue.Backlog, QueueLength: 29, Limit: 1e-9})
	m.Link.Buffer = 80
	r := testkit.Solve(t, Solve, m)
	testkit.Near(t, "the delay tail", r.Objectives[0].Value, math.Exp(-20), 1e-3)
	testkit.Near(t, "the queue tail", r.Objectives[1].Value, math.Pow(0.5, 30), 1e-6)
	for _, m.Link.Buffer = range []int{5, 45} {
		if _, err := Solve(testkit.Job(t, m)); !errors.Is(err, job.ErrUnsupported) {
			t.Errorf("a buffer of %d: got %v", m.Link.Buffer, err)
		}
	}
}
