package analysis_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A clockedMix has many periodic or on-off sources of large packets beside a flow of small ones, on a link that is nearly full.
// Most of its randomness is in the sources' phases, and a number of packets is not an amount of work.
type clockedMix struct {
	*queue.Model
	// setLength puts the one objective's trouble at some number of packets.
	setLength func(packets int)
}

func (d drawer) clockedMix() clockedMix {
	large := queue.Flow{Count: int(d.between(20, 250)), Size: queue.Fixed(1.5), Period: 1}
	if d.oneIn(2) {
		on := d.between(15, 400)
		large.Period, large.OnOff = 0, &queue.OnOff{PeakRate: 1, MeanOn: on, MeanOff: on * d.between(0.5, 3)}
	}
	small := queue.Flow{Count: int(d.between(3, 60)), Size: queue.Fixed(d.between(0.1, 0.5)), Period: 1}
	if d.oneIn(3) {
		small.Count, small.Period, small.Rate = 1, 0, constant(1)
	}
	load, share := d.between(0.85, 0.98), d.between(0.3, 0.8)
	offering := func(f queue.Flow, load float64) queue.Flow {
		return f.Scaled(load / f.MeanPacketRate(0) / f.Size.Mean())
	}
	m := &queue.Model{
		Link:       queue.Link{Rate: constant(1)},
		Flows:      []queue.Flow{offering(large, load*share), offering(small, load*(1-share))},
		Objectives: []queue.Objective{{Metric: queue.Loss, Flow: d.IntN(2)}},
	}
	o, link := &m.Objectives[0], &m.Link
	meanSize := load / (m.Flows[0].MeanPacketRate(0) + m.Flows[1].MeanPacketRate(0))
	ramp := func(end int) queue.Drop {
		return queue.Drop{Points: []queue.DropPoint{{QueueLength: end / 2}, {QueueLength: end, Probability: 0.2}}}
	}
	ways := []func(n int){
		func(n int) { link.Buffer = n },
		func(n int) { link.Classes, m.Flows[1].Class, o.Flow = []queue.Class{{}, {Buffer: n}}, 1, 1 },
		func(n int) { o.Metric, o.Flow, o.QueueLength = queue.Backlog, queue.AllFlows, n },
		func(n int) { link.Buffer, o.Metric, o.Delay = n, queue.Late, 1.2*float64(n)*meanSize },
		func(n int) { link.Buffer, o.Metric, o.Delay = n, queue.LateDelivered, 1.1*float64(n)*meanSize },
		func(n int) { link.Buffer, link.Drop = n, ramp(n) },
		func(n int) {
			link.Buffer, link.Drop, o.Metric, o.Flow, o.QueueLength = 2*n, ramp(3*n/2), queue.Backlog, queue.AllFlows, n
		},
	}
	return clockedMix{m, ways[d.IntN(len(ways))]}
}

// meanSimulated returns the mean of some independent simulations, with its 99% error.
func meanSimulated(t *testing.T, m *queue.Model, runs int) queue.Prediction {
	const events, normalLimit = 1e6, 2.576
	spreads, err := simulateApart(t, m, runs, events)
	if err != nil {
		t.Skip(err)
	}
	return queue.Prediction{Value: spreads[0].mean, Error: normalLimit * spreads[0].deviation}
}

func TestRareEventsOfClockedMixesAgreeWithTheSimulator(t *testing.T) {
	var ratios []float64
	for seed := range cmp.Or(*specs, effort(2, 100)) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			d := drawer{rand.New(rand.NewPCG(uint64(seed), *stream))}
			mix, target := d.clockedMix(), d.between(3e-4, 3e-3)
			for length := 8; length < 1000; length += length / 6 {
				mix.setLength(length)
				if meanSimulated(t, mix.Model, 1).Value < target {
					break
				}
			}
			if truth := meanSimulated(t, mix.Model, effort(20, 60)); truth.Error < truth.Value {
				ratios = append(ratios, sampledBeside(t, mix.Model, seed, truth))
			}
		})
	}
	logRatios(t, ratios, effort(1, 30))
}

// Each of these was once put too low, for a cause of its own.
func TestPhasesHideNoMisses(t *testing.T) {
	periodic := func(count int, size, period float64) queue.Flow {
		return queue.Flow{Count: count, Size: queue.Fixed(size), Period: period}
	}
	onOff := func(count int, peak, on, off float64) queue.Flow {
		return queue.Flow{Count: count, Size: queue.Fixed(1.5), OnOff: &queue.OnOff{PeakRate: peak, MeanOn: on, MeanOff: off}}
	}
	fifo := func(buffer int, o queue.Objective, flows ...queue.Flow) *queue.Model {
		return &queue.Model{Link: queue.Link{Rate: constant(1), Buffer: buffer}, Flows: flows, Objectives: []queue.Objective{o}}
	}
	lost := queue.Objective{Metric: queue.Loss, Flow: 1}
	below := func(buffer int, upper, lower queue.Flow) *queue.Model {
		m := fifo(0, lost, upper, lower)
		m.Link.Classes, m.Flows[1].Class = []queue.Class{{}, {Buffer: buffer}}, 1
		return m
	}
	for cause, m := range map[string]*queue.Model{
		"small packets fill the buffer behind large ones": fifo(38, lost, periodic(46, 1.5, 109.356), periodic(40, 0.1164, 15.975)),
		"some sources stay on while they do": fifo(0, queue.Objective{Metric: queue.Backlog, Flow: queue.AllFlows, QueueLength: 58},
			onOff(21, 0.019716, 21.66, 14.46), periodic(10, 0.1024, 1.9063)),
		"a buffer holds few enough packets to bound their sizes": fifo(18, queue.Objective{Metric: queue.LateDelivered, Flow: 1, Delay: 12},
			periodic(27, 1.5, 66.9), testkit.Poisson(1.0634, queue.Fixed(0.2664))),
		"the queue fills in about one spacing":         below(66, onOff(142, 0.0034304, 62.99, 34.45), periodic(5, 0.25, 2.64631)),
		"the buffer holds all that a window can bring": below(41, onOff(151, 0.0034598, 306.76, 229.56), periodic(5, 0.25, 2.7888)),
	} {
		t.Run(cause, func(t *testing.T) {
			truth := meanSimulated(t, m, 16)
			m.Objectives[0].Limit = 3 * truth.Value
			if p := sampled(t, m, 0); p.AtMost || math.Abs(p.Value-truth.Value) > math.Hypot(p.Error, truth.Error) {
				t.Errorf("got %.3g ± %.2g (at most: %t), against %.3g ± %.2g", p.Value, p.Error, p.AtMost, truth.Value, truth.Error)
			}
		})
	}
}
