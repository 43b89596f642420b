package drain_test

import (
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/method/drain"
	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

func TestADeadlineIsKeptFromTheTimeThatAFullBufferTakes(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*queue.Model)
		from   float64
	}{
		"as it is":      {func(*queue.Model) {}, 9*3 + 1},
		"a slow moment": {func(m *queue.Model) { m.Link.Rate = testkit.Steps(1, true, 4, 0.5) }, 56},
		"servers":       {func(m *queue.Model) { m.Link.Servers, m.Link.Propagation = 3, 2 }, 9 + 1 + 2},
		"above a class": {func(m *queue.Model) {
			m.Link.Buffer, m.Link.Classes, m.Flows[1].Class = 0, []queue.Class{{Buffer: 10}, {}}, 1
		}, 3 + 10},
	} {
		for delay, kept := range map[float64]bool{c.from: true, 0.999 * c.from: false} {
			m := testkit.MM1(0, queue.Objective{Metric: queue.LateDelivered, Delay: delay})
			m.Flows, m.Link.Buffer = []queue.Flow{testkit.Poisson(1, queue.Fixed(1)), testkit.Poisson(1, queue.Fixed(3))}, 10
			c.change(m)
			if r, err := drain.Solve(testkit.Job(t, m)); (err == nil) != kept || kept && r.Objectives[0].Value != 0 {
				t.Errorf("%s, at %g: got %v", name, delay, err)
			}
		}
	}
}
