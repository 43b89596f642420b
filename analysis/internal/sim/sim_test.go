package sim

import (
	"math"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

func TestMM1(t *testing.T) {
	m := testkit.MM1(0.5, queue.Objective{Metric: queue.Late, Delay: 10}, queue.Objective{Metric: queue.Backlog, QueueLength: 5}, queue.Objective{Metric: queue.Late, Delay: 99})
	r := testkit.Solve(t, func(j *job.Job) (*queue.Result, error) { return Solve(j, Options{Events: 1e6}) }, m)
	for i, truth := range []float64{math.Exp(-5), math.Pow(0.5, 6)} {
		if p := r.Objectives[i]; p.AtMost || math.Abs(p.Value-truth) > p.Error || p.Error > truth/5 {
			t.Errorf("got %g ± %g, want %g", p.Value, p.Error, truth)
		}
	}
	if p := r.Objectives[2]; !p.AtMost || p.Value < 5e-6 {
		t.Errorf("what was never seen is %+v", p)
	}
}

// Many calls overload a link only briefly, so a run amounts to many looks.
func TestManySourcesGetANarrowInterval(t *testing.T) {
	m := &queue.Model{
		Link:       queue.Link{Rate: testkit.Constant(6250)},
		Flows:      []queue.Flow{{Count: 220, Size: queue.Fixed(1), OnOff: &queue.OnOff{PeakRate: 50, MeanOn: 1, MeanOff: 1.35}}},
		Objectives: []queue.Objective{{Metric: queue.Late, Delay: 0.002}},
	}
	if resolution := Resolution(testkit.Job(t, m), 1.5e7); resolution > 6e-4 {
		t.Errorf("nothing below %g can be told", resolution)
	}
}

func TestReplayByHand(t *testing.T) {
	m := testkit.MM1(1, queue.Objective{Metric: queue.Late, Delay: 2.5})
	m.Horizon, m.Link.Buffer = 10, 2
	r := testkit.Solve(t, func(j *job.Job) (*queue.Result, error) {
		return Replay(j, func(yield func(float64, float64) bool) {
			_ = yield(0, 2) && yield(1, 2) && yield(1.5, 2) && yield(9, 0.5)
		})
	}, m)
	testkit.Near(t, "the loss", r.Loss, 0.25, 0)
	testkit.Near(t, "lateness", r.Objectives[0].Value, 0.5, 0)
	testkit.Near(t, "the mean delay", r.MeanDelay, 5.5/3, 1e-12)
}
