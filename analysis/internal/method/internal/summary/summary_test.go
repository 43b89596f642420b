package summary

import (
	"fmt"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

func TestObjectivesWeighFlowsByTheirPackets(t *testing.T) {
	flow := func(offered, dropped, late float64) *Flow {
		return &Flow{Offered: offered, Dropped: dropped, Delivered: 1 - dropped, MeanDelay: offered, Late: func(float64) Estimate { return Estimate{Value: late} }}
	}
	m := testkit.MM1(0)
	m.Flows, m.Link.Buffer, m.Link.Propagation = append(m.Flows, m.Flows[0]), 5, 1
	for _, c := range []struct {
		o    queue.Objective
		want float64
	}{
		{queue.Objective{Metric: queue.Late, Flow: 0, Delay: 2}, 0.6},
		{queue.Objective{Metric: queue.Late, Flow: queue.AllFlows, Delay: 2}, 0.225},
		{queue.Objective{Metric: queue.LateDelivered, Flow: queue.AllFlows, Delay: 2}, 0.4 / 3.5},
		{queue.Objective{Metric: queue.Late, Flow: 1, Delay: 1}, 1},
		{queue.Objective{Metric: queue.MeanDelay, Flow: queue.AllFlows}, 1 + 9.5/3.5},
		{queue.Objective{Metric: queue.Backlog, QueueLength: 5}, 0},
	} {
		m.Objectives = []queue.Objective{c.o}
		f := &Figures{Flows: []*Flow{flow(1, 0.5, 0.2), flow(3, 0, 0.1)}}
		testkit.Near(t, fmt.Sprintf("%+v", c.o), testkit.Solve(t, f.Result, m).Objectives[0].Value, c.want, 1e-12)
	}
}
