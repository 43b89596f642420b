package evaluate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
)

// Tail is the fraction of some packets that are late, at rising delays.
type Tail struct {
	Flow         int
	Metric       queue.Metric
	Delays, Late []float64
}

// Tails returns the curves on which the delay objectives lie or, with none, that of all packets.
// It analyses the queue again, and returns nil if that fails.
func (p *Prediction) Tails(ctx context.Context) []Tail {
	const points, most = 40, 6
	var tails []Tail
	var deadline, slowest float64
	for _, o := range p.Model.Objectives {
		if o.Metric != queue.Late && o.Metric != queue.LateDelivered {
			continue
		}
		deadline = max(deadline, o.Delay)
		if len(tails) < most && !slices.ContainsFunc(tails, func(t Tail) bool { return t.Flow == o.Flow && t.Metric == o.Metric }) {
			tails = append(tails, Tail{Flow: o.Flow, Metric: o.Metric})
		}
	}
	for _, f := range p.Result.Flows {
		if number(f.P999) != nil {
			slowest = max(slowest, f.P999)
		}
	}
	reach := 1.4 * max(deadline, min(slowest, cmp.Or(3*deadline, math.Inf(1))))
	if reach == 0 {
		return nil
	}
	if tails == nil {
		tails = []Tail{{Flow: queue.AllFlows, Metric: queue.Late}}
	}
	// The model's own objectives stay, since their limits have a say in the method.
	probed := *p.Queue
	probed.Model.Objectives = slices.Clone(p.Model.Objectives)
	for i := range tails {
		for k := range points + 1 {
			delay := reach * float64(k) / points
			tails[i].Delays = append(tails[i].Delays, delay)
			probed.Model.Objectives = append(probed.Model.Objectives, queue.Objective{Metric: tails[i].Metric, Flow: tails[i].Flow, Delay: delay, Limit: 1})
		}
	}
	again, err := p.repeat(ctx, &probed)
	if err != nil {
		return nil
	}
	values := again.Result.Objectives[len(p.Model.Objectives):]
	for i := range tails {
		for _, v := range values[i*(points+1):][:points+1] {
			tails[i].Late = append(tails[i].Late, v.Value)
		}
	}
	return tails
}

func (p *Prediction) repeat(ctx context.Context, q *resolve.Queue) (*Prediction, error) {
	if p.packets != nil {
		return Replay(ctx, q, p.packets)
	}
	return Predict(ctx, q)
}
