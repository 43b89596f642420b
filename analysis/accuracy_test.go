package analysis_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/piecewise"
	"github.com/sojourn-operator/sojourn/analysis/internal/sim"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// These tests hold each approximation and bound to its measured error, and log the figures that
// docs/methods.md gives.
var thorough = flag.Bool("thorough", false, "measure the approximations over more and longer runs")

func effort(quick, full int) int {
	if *thorough {
		return full
	}
	return quick
}

func jobFor(t *testing.T, m *queue.Model) *job.Job {
	return &job.Job{Model: m, Context: t.Context(), Limit: job.Work, Floor: 1e-12, Tolerance: 1e-6}
}

func simulate(t *testing.T, m *queue.Model, events float64, seed int) *queue.Result {
	t.Helper()
	r, err := sim.Solve(jobFor(t, m), sim.Options{Events: events, Seed: uint64(seed)})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// mix draws profiles whose stays span the given factor, at a load of about 1000 packets a second.
func (d drawer) mix(profiles, sources int, spread float64) *queue.Model {
	m := &queue.Model{}
	for range profiles {
		markov := &queue.Markov{}
		for state := range 4 {
			row := slices.Repeat([]float64{1 / d.between(0.03, 0.03*spread) / 3}, 4)
			row[state] = 0
			markov.Rates, markov.Jumps = append(markov.Rates, d.between(1, 100)), append(markov.Jumps, row)
		}
		m.Flows = append(m.Flows, queue.Flow{Count: sources, Rate: queue.Process{Markov: markov}, Size: unit})
	}
	_, offered := m.OfferedWork()
	var variance float64
	for _, f := range m.Flows {
		variance += float64(f.Count) * f.Rate.Variance()
	}
	m.Link.Rate = constant(offered + d.between(1.5, 3.5)*math.Sqrt(variance))
	return m
}

func TestReducedModelAgainstTheSimulator(t *testing.T) {
	var ratios []float64
	for seed := range effort(4, 36) {
		shape := [][2]int{{10, 20}, {5, 3}, {2, 12}, {1, 30}}[seed%4]
		m := drawer{rand.New(rand.NewPCG(uint64(seed), 9))}.mix(shape[0], shape[1], []float64{10, 100, 3}[seed%3])
		m.Objectives = []queue.Objective{{Metric: queue.Late, Flow: queue.AllFlows, Limit: 1e-3}}
		m.Objectives[0].Delay = solve(t, m, "Reduced+QBD").Flows[0].P999
		reduced, simulated := solve(t, m, "Reduced+QBD"), simulate(t, m, float64(effort(3e7, 9e7)), 0).Objectives[0]
		ratio := reduced.Objectives[0].Value / simulated.Value
		ratios = append(ratios, ratio)
		t.Logf("%2d profiles of %2d sources at load %.2f: %.3g against %.3g ± %.1g, a ratio of %.2f",
			shape[0], shape[1], m.Utilization(), reduced.Objectives[0].Value, simulated.Value, simulated.Error, ratio)
		if value := reduced.Objectives[0].Value; value < simulated.Value-simulated.Error || value > 2*(simulated.Value+simulated.Error) {
			t.Errorf("mix %d is not within a factor of 2 on the safe side", seed)
		}
	}
	slices.Sort(ratios)
	t.Logf("ratios from %.2f to %.2f, median %.2f", ratios[0], ratios[len(ratios)-1], ratios[len(ratios)/2])
}

func TestHeavyTrafficError(t *testing.T) {
	// The first and last errors were computed independently.
	for _, c := range []struct{ lambda, mu, low, high float64 }{
		{0.5, 1.6, 0.012, 0.014}, {0.5, 2.5, 0, 0.2}, {4, 5.5, 0, 0.2}, {4, 6.25, 0, 0.3}, {10, 14, 0.33, 0.35},
	} {
		m := &queue.Model{Link: queue.Link{Rate: constant(c.mu)}, Flows: []queue.Flow{{Count: 1, Period: 1, Size: unit}, poisson(c.lambda, unit)}}
		exact := solve(t, m, "PeriodicChain").Flows[0]
		m.Objectives = []queue.Objective{late(0, exact.P999)}
		r := analyze(t, m, analysis.HeavyTraffic)
		short := 1 - r.Flows[0].MeanDelay/exact.MeanDelay
		t.Logf("λT = %g, μT = %g: the mean is %.1f%% low, and a 1e-3 tail %.1f%% low", c.lambda, c.mu, 100*short, 100-1e5*r.Objectives[0].Value)
		if r.Method.Kind != queue.Approximate || short < c.low || short > c.high {
			t.Errorf("%s is low by %g", r.Method.Name, short)
		}
	}
}

func TestSimulatedIntervalsCoverTheTruth(t *testing.T) {
	for name, m := range map[string]*queue.Model{
		"Poisson at 90%": {Link: queue.Link{Rate: constant(1)}, Flows: []queue.Flow{poisson(0.9, unit)}, Objectives: []queue.Objective{late(0, 30), late(0, 70)}},
		"bursts":         {Link: queue.Link{Rate: constant(30e6), Buffer: 60}, Flows: []queue.Flow{cameras(6, unitBits)}, Objectives: []queue.Objective{late(0, 0.005), backlog(55)}},
		"periodic":       {Link: queue.Link{Rate: constant(25)}, Flows: []queue.Flow{{Count: 20, Period: 1, Size: queue.Fixed(1)}}, Objectives: []queue.Objective{late(0, 0.12), backlog(6)}},
		"schedule":       {Link: queue.Link{Rate: constant(9)}, Flows: []queue.Flow{{Count: 1, Rate: steps(3, false, 12, 2), Size: unit}}, Objectives: []queue.Objective{late(0, 2), backlog(35)}},
	} {
		m.Objectives = append(m.Objectives, queue.Objective{Metric: queue.MeanDelay})
		exact, runs := analyze(t, m, analysis.Auto), effort(60, 1000)
		misses := make([]int, len(m.Objectives))
		for seed := range runs {
			for i, p := range simulate(t, m, 5e5, seed).Objectives {
				if math.Abs(p.Value-exact.Objectives[i].Value) > p.Error {
					misses[i]++
				}
			}
		}
		t.Logf("%s: %v misses in %d runs, of %.2g, %.2g and the mean", name, misses, runs, exact.Objectives[0].Value, exact.Objectives[1].Value)
		if expected := 0.01 * float64(runs); float64(slices.Max(misses)) > expected+3.2*math.Sqrt(expected) {
			t.Errorf("%s: the intervals miss more than 1%% of the time", name)
		}
	}
}

func TestNoViolationSeenIsNeverZero(t *testing.T) {
	m := &queue.Model{Link: queue.Link{Rate: constant(1)}, Flows: []queue.Flow{poisson(0.5, unit)}, Objectives: []queue.Objective{{Metric: queue.Late, Delay: 100, Limit: 1e-12}}}
	if p := analyze(t, m, analysis.Simulation).Objectives[0]; p.Value <= 0 || !p.Undecided(m.Objectives[0]) {
		t.Errorf("got %+v", p)
	}
}

func TestThroughputBoundsHold(t *testing.T) {
	onOff := func(count int, onIndex, offIndex float64) queue.Flow {
		return queue.Flow{Count: count, Size: queue.Fixed(1), OnOff: &queue.OnOff{PeakRate: 10, MeanOn: 0.4, MeanOff: 0.6, OnTailIndex: onIndex, OffTailIndex: offIndex}}
	}
	cyclic := queue.Flow{Count: 10, Size: unit, Rate: queue.Process{Markov: &queue.Markov{Rates: []float64{2, 5, 20}, Jumps: [][]float64{{0, 3, 0}, {0, 0, 2}, {5, 0, 0}}}}}
	link := queue.Link{Rate: constant(200)}
	for _, c := range []struct {
		name string
		m    queue.Model
	}{
		{"Poisson, overloaded", queue.Model{Link: link, Flows: []queue.Flow{poisson(62, unit), poisson(188, unit)}}},
		{"Poisson, correlatedFlows", queue.Model{Link: link, Flows: []queue.Flow{poisson(62, unit), poisson(188, unit)}, CorrelatedFlows: true}},
		{"on-off, overloaded", queue.Model{Link: link, Flows: []queue.Flow{onOff(16, 0, 0), onOff(47, 0, 0)}}},
		{"Markov, overloaded", queue.Model{Link: link, Flows: []queue.Flow{cyclic, poisson(180, unit)}}},
		{"Pareto, overloaded", queue.Model{Link: link, Flows: []queue.Flow{onOff(16, 1.75, 1.95), onOff(47, 1.75, 1.95)}}},
		{"Pareto off periods", queue.Model{Link: link, Flows: []queue.Flow{onOff(16, 0, 1.5), onOff(20, 0, 1.5)}}},
		{"Poisson, not overloaded", queue.Model{Link: link, Flows: []queue.Flow{poisson(62, unit), poisson(80, unit)}}},
		{"Markov link", queue.Model{Link: queue.Link{Rate: twoState(300, 100, 0.5, 0.5)}, Flows: []queue.Flow{poisson(62, unit), poisson(188, unit)}}},
		{"schedule and periodic", queue.Model{Link: link, Flows: []queue.Flow{{Count: 1, Rate: steps(3, true, 100, 20), Size: unit}, {Count: 19, Period: 0.1, Size: unit}}}},
		{"a buffer", queue.Model{Link: queue.Link{Rate: constant(200), Buffer: 30}, Flows: []queue.Flow{poisson(62, unit), poisson(80, unit)}}},
	} {
		o := queue.Objective{Metric: queue.Throughput, Rate: 20, Within: 30, Limit: 0.02}
		c.m.Objectives = []queue.Objective{o}
		bound := analyze(t, &c.m, analysis.Auto).Objectives[0]
		o.Rate = bound.GuaranteedRate
		simulated, err := sim.Throughput(jobFor(t, &c.m), o, sim.Options{Events: float64(effort(1e7, 9e7))})
		if err != nil {
			t.Fatal(err)
		}
		t.Logf("%s: %.4g is guaranteed, %.0f%% of the simulator's %.4g", c.name, o.Rate, 100*o.Rate/simulated.GuaranteedRate, simulated.GuaranteedRate)
		if !(o.Rate > 0.4*simulated.GuaranteedRate && o.Rate < simulated.GuaranteedRate) {
			t.Errorf("%s: the bound fails, or is useless", c.name)
		}
		if bound.Convergence > 0 {
			c.m.Objectives[0].Within = bound.Convergence
			near(t, c.name+": the bound over convergenceSeconds", analyze(t, &c.m, analysis.Auto).Objectives[0].Value, o.Limit, 0.03)
		}
	}
}

func TestPiecewiseError(t *testing.T) {
	for _, c := range []struct{ packets, allowed float64 }{{1e3, 0.5}, {1e4, 0.1}, {1e5, 0.02}} {
		for _, buffer := range []int{0, 200} {
			m := &queue.Model{
				Link: queue.Link{Rate: constant(1), Buffer: buffer}, Flows: []queue.Flow{{Count: 1, Rate: steps(c.packets, false, 0.5, 0.85, 1.1, 0.6, 0.8), Size: unit}},
				Objectives: []queue.Objective{late(0, 30)},
			}
			exact := solve(t, m, "Uniformization")
			r, err := piecewise.Solve(jobFor(t, m), func(m *queue.Model) (*queue.Result, error) { return analyze(t, m, analysis.Auto), nil })
			if err != nil {
				t.Fatal(err)
			}
			t.Logf("steps of %g packet times, buffer %d: lateness is off by %+.1f%%, the mean delay by %+.1f%%",
				c.packets, buffer, 100*(r.Objectives[0].Value/exact.Objectives[0].Value-1), 100*(r.MeanDelay/exact.MeanDelay-1))
			near(t, "lateness", r.Objectives[0].Value, exact.Objectives[0].Value, c.allowed)
			near(t, "the mean delay", r.MeanDelay, exact.MeanDelay, c.allowed)
		}
	}
}

func TestPhaseTypeFitErrsOnTheSafeSide(t *testing.T) {
	for name, c := range map[string]struct {
		link queue.Process
		size queue.Size
	}{
		"fixed sizes, link dips below the load": {twoState(3000, 800, 0.3, 0.05), queue.Fixed(1)},
		"fixed sizes, link stays above it":      {twoState(3000, 1500, 0.3, 0.05), queue.Fixed(1)},
		"IMIX, link stays above it":             {twoState(3000, 1500, 0.3, 0.05), queue.Size{{Weight: 7.0 / 12, Mean: 0.18}, {Weight: 4.0 / 12, Mean: 1.63}, {Weight: 1.0 / 12, Mean: 4.23}}},
	} {
		m := &queue.Model{Link: queue.Link{Rate: c.link}, Flows: []queue.Flow{poisson(1000, c.size)}}
		m.Objectives = []queue.Objective{late(0, simulate(t, m, 1e7, 0).Flows[0].P999), {Metric: queue.Late, Delay: 10, Limit: 1e-9}}
		ratio := solve(t, m, "PhaseTypeFit+QBD").Objectives[0].Value / 1e-3
		if t.Logf("%s: a 1e-3 tail is overstated %.2f times", name, ratio); ratio < 0.85 || ratio > 10 {
			t.Errorf("%s: the ratio is %g", name, ratio)
		}
	}
}
