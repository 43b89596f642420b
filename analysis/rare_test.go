package analysis_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/chernoff"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/importance"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// bursty draws a chain whose states may be rare, violent and slow.
func (d drawer) bursty(low, high float64) queue.Process {
	n := 2 + d.IntN(3)/2
	m, stay := &queue.Markov{}, d.between(3, 300)
	for i := range n {
		row := make([]float64, n)
		row[(i+1)%n] = 1 / stay / d.between(0.5, 2)
		if n > 2 && i == 1 {
			row[0], row[2] = row[2], row[2]*d.between(1e-4, 1)
		}
		m.Rates, m.Jumps = append(m.Rates, d.between(low, high)), append(m.Jumps, row)
	}
	m.Rates[0], m.Jumps[0][1] = 1, m.Jumps[0][1]*d.between(1e-3, 1)
	return queue.Process{Markov: m}
}

// solvable draws a long-run model of a kind that some exact method takes.
func (d drawer) solvable() *queue.Model {
	m := &queue.Model{Link: queue.Link{Rate: constant(1)}}
	kind := d.IntN(8)
	phaseType, size := kind < 4, d.size(kind < 4)
	for range 1 + d.IntN(2) {
		flow := queue.Flow{Count: 1, Size: size, Rate: constant(1)}
		if kind == 4 || kind == 5 {
			flow.Size = d.size(false)
		}
		if kind != 5 && !d.oneIn(4) {
			flow.Rate = d.bursty(1.5, 10)
			if len(flow.Rate.Markov.Rates) == 2 {
				flow.Count = int(d.between(1, []float64{30, 4}[len(m.Flows)]))
			}
		}
		m.Flows = append(m.Flows, flow)
	}
	switch {
	case kind == 7:
		m.Flows = []queue.Flow{{Count: int(d.between(12, 400)), Period: 1, Size: queue.Fixed(1)}}
	case kind == 0:
		m.Flows = append(m.Flows[:1], queue.Flow{Count: 1, Period: d.between(1, 5), Size: size})
		m.Flows[0].Count = 1
	case phaseType && d.oneIn(2):
		m.Link.Rate = d.bursty(0.05, 0.9)
		if d.oneIn(4) {
			m.Link.Rate.Markov.Rates[len(m.Link.Rate.Markov.Rates)-1] = 0
		}
	}
	factor := d.between(0.15, 0.85) / m.Utilization()
	for f, flow := range m.Flows {
		m.Flows[f] = flow.Scaled(factor)
	}
	m.Objectives = []queue.Objective{{Metric: queue.Late, Flow: d.IntN(len(m.Flows)+1) - 1, Limit: 1e-9}}
	return m
}

// atLimit draws a model and an objective whose exact value is about its limit. It returns nil if the
// exact methods cannot find one.
func (d drawer) atLimit(t *testing.T) (m *queue.Model, truth float64) {
	m = d.solvable()
	truth, found := d.tuneToLimit(t, m)
	if !found {
		return nil, 0
	}
	return m, truth
}

// tuneToLimit draws a model's objective, and its drops, and returns the exact value.
func (d drawer) tuneToLimit(t *testing.T, m *queue.Model) (truth float64, found bool) {
	o := &m.Objectives[0]
	// tune sets a size at which the value is about a target, taking its logarithm to fall in a straight line.
	tune := func(set func(x float64), target float64) bool {
		low, high, atLow, atHigh := 0.0, math.Inf(1), -math.Log(target), 0.0
		for x, tries := 12.0, 0; x < 3e4 && tries < 10; tries++ {
			set(x)
			r, err := analysis.Analyze(t.Context(), m, analysis.Options{Brief: true})
			if err != nil || r.Method.Kind != queue.Exact {
				return false
			}
			truth = r.Objectives[0].Value
			switch excess := math.Log((truth + target/1e3) / target); {
			case math.Abs(excess) < 1.5:
				return true
			case excess < 0:
				high, atHigh = x, excess
			case math.IsInf(high, 1):
				low, atLow, x = x, excess, min(8*x, x+(x-low)*excess/max(atLow-excess, 1e-9))
				continue
			default:
				low, atLow = x, excess
			}
			x = low + (high-low)*atLow/(atLow-atHigh)
		}
		return false
	}
	setDelay := func(x float64) { o.Delay = x }
	setDrops := func(x float64) { m.Link.Buffer = int(math.Ceil(x)) }
	if start, exponent := d.Float64(), d.between(0.5, 3); d.oneIn(3) {
		setDrops = func(x float64) {
			m.Link.Buffer = int(x) + 1
			m.Link.Drop = queue.Drop{Points: []queue.DropPoint{{QueueLength: int(start * x)}, {QueueLength: int(x) + 1, Probability: 0.5}}, Exponent: exponent}
		}
	}
	switch d.IntN(7) {
	case 0:
		o.Metric, o.Flow = queue.Backlog, queue.AllFlows
		found = tune(func(x float64) { o.QueueLength = int(x) }, 1e-9)
	case 1:
		o.Metric = queue.Loss
		found = tune(setDrops, 1e-9)
	case 2: // drops and lateness both count
		o.Metric = queue.Loss
		found = tune(setDrops, 2e-10)
		o.Metric = queue.Late
		found = found && tune(setDelay, 2e-9)
	case 3, 4: // drops keep the queue short
		o.Metric = queue.Loss
		found = tune(setDrops, d.between(1e-7, 1e-2))
		o.Metric = queue.LateDelivered
		if m.Link.Drop.Points != nil && d.oneIn(2) {
			o.Metric, m.Link.Buffer = queue.Backlog, 0
			found = found && tune(func(x float64) { o.QueueLength = int(x) }, 1e-9)
		} else {
			found = found && tune(setDelay, 1e-9)
		}
	default:
		found = tune(setDelay, 1e-9)
	}
	return truth, found
}

// sampled runs importance sampling, which Auto would not do where an exact method applies.
func sampled(t *testing.T, m *queue.Model, seed int) queue.Prediction {
	t.Helper()
	r, err := importance.Solve(jobFor(t, m), uint64(seed))
	if err != nil {
		t.Fatal(err)
	}
	return r.Objectives[0]
}

// stretch widens 99% intervals to what some hundreds of them keep together.
const stretch = 1.7

func TestRareEventMethodsAgreeWithTheExactOnesAt1e9(t *testing.T) {
	var ratios []float64
	var low, high, bounds int
	for seed := range effort(40, 240) {
		m, truth := drawer{rand.New(rand.NewPCG(uint64(seed), 11))}.atLimit(t)
		if m == nil {
			continue
		}
		m.Objectives[0].Limit = 3 * truth
		p := sampled(t, m, seed)
		if p.AtMost {
			bounds++
		} else {
			ratios = append(ratios, p.Value/truth)
		}
		switch {
		case p.Value > 2*truth || p.Value+stretch*p.Error < truth || !p.AtMost && p.Value-stretch*p.Error > truth:
			t.Errorf("model %d: %.3g ± %.2g, against an exact %.3g", seed, p.Value, p.Error, truth)
		case p.Value+p.Error < truth:
			low++
		case !p.AtMost && p.Value-p.Error > truth:
			high++
		}
		m.Objectives[0].Limit = 0.5
		if bound, err := chernoff.Solve(jobFor(t, m)); err == nil && bound.Objectives[0].Value < truth {
			t.Errorf("model %d: the bound is %.3g, below an exact %.3g", seed, bound.Objectives[0].Value, truth)
		}
	}
	slices.Sort(ratios)
	t.Logf("%d upper bounds", bounds)
	t.Logf("%d estimates: from %.2f to %.2f times the truth, median %.2f; %d intervals lie below it, and %d above", len(ratios), ratios[0], ratios[len(ratios)-1], ratios[len(ratios)/2], low, high)
	if expected := 0.01 * float64(len(ratios)); float64(low) > expected+3.2*math.Sqrt(expected) || len(ratios) < effort(30, 180) {
		t.Error("too many intervals miss, or too few models have an exact answer")
	}
}

// Bursts overload the link even under the last drop chance, and no buffer ends the queue.
func TestAnOverloadThatOnlyDropsHoldBackIsSampled(t *testing.T) {
	m := &queue.Model{Link: queue.Link{Rate: constant(20e6)}, Flows: []queue.Flow{cameras(10, unitBits)}, Objectives: []queue.Objective{backlog(280)}}
	m.Link.Drop.Points = []queue.DropPoint{{QueueLength: 20}, {QueueLength: 60, Probability: 0.5}}
	truth := solve(t, m, "QBD").Objectives[0].Value
	m.Objectives[0].Limit = 3 * truth
	if p := sampled(t, m, 0); !p.Meets(m.Objectives[0]) || p.Value > 2*truth || p.Value+p.Error < truth {
		t.Errorf("got %+v, want %g", p, truth)
	}
	m.Objectives[0].QueueLength, m.Objectives[0].Limit = 2800, 1e-9
	if p := sampled(t, m, 0); !p.Meets(m.Objectives[0]) {
		t.Errorf("far below the limit, got %+v", p)
	}
}

// No exact method takes on-off flows, or periodic ones beside others, so these meet the simulator where it can see.
func TestRareEventMethodsAgreeWithTheSimulatorOnClockedFlows(t *testing.T) {
	var ratios []float64
	for seed := range effort(12, 60) {
		d := drawer{rand.New(rand.NewPCG(uint64(seed), 13))}
		m := d.solvable()
		m.Link.Rate = m.Link.Rate.Scaled(2)
		for range 1 + d.IntN(2) {
			flow := queue.Flow{Count: int(d.between(1, 60)), Size: d.size(false), Period: 1}
			if d.IntN(3) > 0 {
				flow.Period, flow.OnOff = 0, &queue.OnOff{PeakRate: 1, MeanOn: d.between(5, 300), MeanOff: d.between(5, 300)}
			}
			m.Flows = append(m.Flows, flow.Scaled(d.between(0.2, 0.5)*m.Capacity()/2/flow.MeanPacketRate(0)/flow.Size.Mean()))
		}
		o := &m.Objectives[0]
		o.Flow = []int{queue.AllFlows, len(m.Flows) - 1}[min(1, d.IntN(3))]
		o.Delay = simulate(t, m, 1e6, 1).Flows[len(m.Flows)-1].P999
		length := 1 + int(o.Delay*m.Capacity()/m.Flows[len(m.Flows)-1].Size.Mean())
		switch d.IntN(4) {
		case 0:
			o.Metric, o.QueueLength = queue.Backlog, length/2
		case 1:
			m.Link.Buffer = length/2 + 2
		}
		simulated := simulate(t, m, float64(effort(1e7, 3e7)), 0).Objectives[0]
		o.Limit = min(0.9, 3*simulated.Value)
		p := sampled(t, m, seed)
		if p.Value+stretch*math.Hypot(p.Error, simulated.Error) < simulated.Value && !simulated.AtMost || !p.AtMost && p.Value-stretch*math.Hypot(p.Error, simulated.Error) > simulated.Value {
			t.Errorf("model %d: %.3g ± %.2g, against a simulated %.3g ± %.2g", seed, p.Value, p.Error, simulated.Value, simulated.Error)
		}
		if !simulated.AtMost && simulated.Error < simulated.Value/5 {
			ratios = append(ratios, p.Value/simulated.Value)
		}
		o.Limit = 0.9
		if bound, err := chernoff.Solve(jobFor(t, m)); err == nil && !simulated.AtMost && bound.Objectives[0].Value < simulated.Value-simulated.Error {
			t.Errorf("model %d: the bound is %.3g, below a simulated %.3g", seed, bound.Objectives[0].Value, simulated.Value)
		}
	}
	slices.Sort(ratios)
	if len(ratios) < effort(6, 30) {
		t.Fatalf("the simulator saw only %d models well", len(ratios))
	}
	t.Logf("%d models: from %.2f to %.2f times the simulator, median %.2f", len(ratios), ratios[0], ratios[len(ratios)-1], ratios[len(ratios)/2])
}

func controlBesideVideo(video queue.Process, delay float64) *queue.Model {
	return &queue.Model{
		Link:       queue.Link{Rate: constant(20e6), Buffer: 400},
		Flows:      []queue.Flow{{Count: 2, Period: 4e-3, Size: queue.Fixed(1600)}, {Count: 1, Rate: video, Size: queue.Fixed(11200)}},
		Objectives: []queue.Objective{{Metric: queue.Late, Delay: delay, Limit: 1e-9}},
	}
}

func TestEachObjectiveGetsTheMethodThatItNeeds(t *testing.T) {
	m := controlBesideVideo(constant(1000), 0.1)
	m.Objectives = append(m.Objectives, queue.Objective{Metric: queue.Late, Delay: 0.012, Limit: 1e-9}, queue.Objective{Metric: queue.Late, Delay: 0.002, Limit: 1e-9})
	r := solve(t, m, "Simulation+Chernoff+ImportanceSampling")
	for i, want := range []string{"Chernoff", "ImportanceSampling", "Simulation"} {
		if p := r.Objectives[i]; p.Method.Name != want || p.AtMost != (i == 0) || p.Undecided(m.Objectives[i]) {
			t.Errorf("objective %d: got %+v, want a verdict by %s", i, p, want)
		}
	}
}

func TestEachStepOfALongScheduleGetsAVerdict(t *testing.T) {
	const delay = 0.012
	steady := analyze(t, controlBesideVideo(constant(1000), delay), analysis.Auto).Objectives[0]
	// The first is too long to simulate, and the second too long to simulate well.
	for _, duration := range []float64{36000, 20} {
		m := controlBesideVideo(steps(duration, false, 300, 1000, 500, 400), delay)
		p := analyze(t, m, analysis.Auto).Objectives[0]
		if !strings.HasPrefix(p.Method.Name, "Piecewise") || p.Error == 0 || math.Abs(p.Value-steady.Value/4) > p.Error+steady.Error/4 {
			t.Errorf("steps of %g s: got %+v, want a quarter of %g", duration, p, steady.Value)
		}
	}
	// Short steps are not their own long run, so only the bound at the worst of them may decide.
	for delay, met := range map[float64]bool{delay: false, 0.03: true} {
		m := controlBesideVideo(steps(0.1, false, 300, 1000, 500, 400), delay)
		if p := analyze(t, m, analysis.Auto).Objectives[0]; !p.AtMost || p.Meets(m.Objectives[0]) != met {
			t.Errorf("short steps, a deadline of %g: got %+v", delay, p)
		}
	}
}
