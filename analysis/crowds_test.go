package analysis_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/part"
	"github.com/sojourn-operator/sojourn/analysis/internal/sim"
	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// crowd draws a flow of up to some hundreds of sources, which offers some load to a link of rate 1.
func (d drawer) crowd(t *testing.T, load float64) queue.Flow {
	flow := queue.Flow{Count: int(d.between(2, 300)), Size: queue.Fixed(d.between(0.15, 1.5))}
	switch d.IntN(7) {
	case 0:
		flow.Period = 1
	case 1, 2:
		flow.Period, flow.Batch.Pattern = 1, []int{int(d.between(10, 100)), 8, 8, 8, 8, 8}
	case 3:
		count := flow.Count
		flow = testkit.Recorded(t, []float64{0, 0.01, 0.02, 0.03, 7, 9}, []float64{d.between(1, 20), 2, 1, 1, 0.3, 1}, 20)
		flow.Count = count
	case 4:
		flow.OnOff = &queue.OnOff{PeakRate: 1, MeanOn: d.between(3, 50), MeanOff: d.between(3, 100)}
	case 5:
		flow.Rate = testkit.TwoState(1, d.between(3, 10), d.between(20, 200), d.between(1, 10))
	default:
		flow.Count, flow.Size, flow.Rate, flow.Batch.Mean = 1, d.size(false), constant(1), d.between(1, 12)
	}
	return flow.Scaled(load / flow.MeanPacketRate(0) / flow.Size.Mean())
}

// crowdedLink draws one of up to three classes, and objectives on one class. The last has a deadline that only drops can miss.
func (d drawer) crowdedLink(t *testing.T) *queue.Model {
	m := &queue.Model{Link: queue.Link{Rate: constant(1)}}
	classes, flows, load := 1+d.IntN(3), 2+d.IntN(3), d.between(0.65, 1)
	for f := range flows {
		m.Flows = append(m.Flows, d.crowd(t, load/float64(flows)))
		m.Flows[f].Class = min(f, classes-1)
	}
	flow, buffer := 1+d.IntN(flows-1), int(d.between(10, 400))
	m.Link.Buffer = buffer
	if classes > 1 {
		m.Link.Buffer, m.Link.Classes = 0, make([]queue.Class, classes)
		m.Link.Classes[m.Flows[flow].Class].Buffer = buffer
	}
	drain := float64(buffer) * m.Flows[flow].Size.Mean()
	m.Objectives = []queue.Objective{
		{Metric: queue.Loss, Flow: flow},
		{Metric: queue.Late, Flow: flow, Delay: drain * d.between(0.3, 3)},
		{Metric: queue.LateDelivered, Flow: flow, Delay: drain * d.between(0.3, 3)},
		{Metric: queue.Late, Flow: flow, Delay: drain * d.between(10, 1000)},
	}
	return m
}

// A spread is the mean of some independent simulations of one objective, and the deviation of that mean.
type spread struct{ mean, deviation float64 }

// simulateApart returns each objective's. One simulation's own interval allows for phases that it may not have met,
// which with many clocked sources leaves it too wide to catch anything.
func simulateApart(t *testing.T, m *queue.Model, runs int, events float64) ([]spread, error) {
	values, spreads := make([][]float64, len(m.Objectives)), make([]spread, len(m.Objectives))
	for seed := range runs {
		r, err := sim.Solve(jobFor(t, m), sim.Options{Events: events, Seed: uint64(seed)})
		if err != nil {
			return nil, err
		}
		for i, p := range r.Objectives {
			if p.AtMost {
				p.Value = 0
			}
			values[i] = append(values[i], p.Value)
		}
	}
	for i := range values {
		mean, deviation := stat.MeanStdDev(values[i], nil)
		spreads[i] = spread{mean, deviation / math.Sqrt(float64(runs))}
	}
	return spreads, nil
}

// leastSimulated returns, for each objective, that mean less three of its deviations.
func leastSimulated(t *testing.T, m *queue.Model) (least []float64) {
	const runs, events = 8, 5e5
	spreads, _ := simulateApart(t, m, runs, events) // a model that is too large has no reference
	for _, s := range spreads {
		least = append(least, s.mean-3*s.deviation)
	}
	return least
}

func TestMetIsNeverFalseOnCrowdedLinks(t *testing.T) {
	var p promise
	for seed := range uint64(cmp.Or(*specs, effort(4, 200))) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			m := drawer{rand.New(rand.NewPCG(seed, *stream))}.crowdedLink(t)
			for i, least := range leastSimulated(t, m) {
				if least > 0 {
					violated := part.WithObjectives(m, m.Objectives[i])
					violated.Objectives[0].Limit = least
					p.count(t, violated, analysis.BySampling(t.Context(), violated))
				}
			}
		})
	}
	p.check(t, queue.Simulated)
}

// The cameras' key frames starve the web traffic for a millisecond, which fills its buffer. Its deadline is hundreds of times as long.
func TestALongDeadlineHidesNoDrops(t *testing.T) {
	m := factory(10000)
	m.Flows = m.Flows[:3]
	m.Flows[1].Count, m.Flows[1].Batch.Pattern = 1000, m.Flows[1].Batch.Pattern[:10]
	m.Link.Classes[1].Buffer = 0
	loss := simulate(t, part.WithObjectives(m), 2e6, 0).Flows[2].Loss
	m.Objectives[0].Limit = loss / 10
	p := analysis.BySampling(t.Context(), m).Objectives[0]
	if p.AtMost || p.Value < loss/2 || p.Value > 2*loss {
		t.Errorf("got %+v, where %g is lost", p, loss)
	}
}
