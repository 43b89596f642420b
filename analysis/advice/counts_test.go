package advice_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/advice"
	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

func counts(t *testing.T, m *queue.Model) []advice.Count {
	var flows []int
	for flow := range m.Flows {
		flows = append(flows, flow)
	}
	return must(advice.FindCounts(t.Context(), m, analysis.Auto, analyze(t, m), headroom(t, m), flows))
}

func keptDelays(t *testing.T, m *queue.Model) []float64 {
	return must(advice.FindKeptDelays(t.Context(), m, analysis.Auto, analyze(t, m)))
}

func withCount(m *queue.Model, flow, count int) *queue.Model {
	other := *m
	other.Flows = slices.Clone(m.Flows)
	other.Flows[flow].Count = count
	return &other
}

// The delay of M/M/1 is exponential, at the rate that is spare.
func TestCountsAndKeptDelaysOfMM1(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 7))
	for range 100 {
		o := queue.Objective{Flow: queue.AllFlows, Delay: 0.05 + rng.Float64(), Limit: math.Exp(-1 - 20*rng.Float64())}
		m := &queue.Model{Link: constant(1000), Objectives: []queue.Objective{o}}
		m.Link.Propagation = 0.04 * float64(rng.IntN(2))
		spare := 1000.0
		for range 3 {
			flow := poisson(math.Exp(7*rng.Float64() - 3))
			flow.Count = 1 + rng.IntN(25)
			m.Flows, spare = append(m.Flows, flow), spare-flow.MeanPacketRate(0)
		}
		needed := -math.Log(o.Limit) / (o.Delay - m.Link.Propagation)
		for f, got := range counts(t, m) {
			want := max(0, m.Flows[f].Count+int(math.Floor((spare-needed)/m.Flows[f].Rate.Constant)))
			if got.Most > want || got.Most < want-want/5000 || got.AtLeast {
				t.Errorf("with %g/s spare, and a limit of %g: flow %d has %+v, want %d", spare, o.Limit, f, got, want)
			}
		}
		got, want := keptDelays(t, m)[0], m.Link.Propagation-math.Log(o.Limit)/spare
		if spare > 0 && !(got >= want && got < 1.002*want) || spare <= 0 && !math.IsNaN(got) {
			t.Errorf("with %g/s spare, and a limit of %g: %g is kept, want %g", spare, o.Limit, got, want)
		}
	}
}

func TestSimulatedCountsAndDelaysAgreeWithTheVerdict(t *testing.T) {
	frames := queue.Flow{Count: 6, Period: 0.04, Batch: queue.Batch{Pattern: []int{30, 5, 5}}, Size: queue.Fixed(1)}
	for _, delay := range []float64{0.012, 0.04} { // it is missed, and then met
		m := &queue.Model{Link: constant(8000), Flows: []queue.Flow{frames, poisson(500)}, Objectives: []queue.Objective{{Flow: queue.AllFlows, Delay: delay, Limit: 1e-4}}}
		most := counts(t, m)[0].Most
		if fits, more := withCount(m, 0, most), withCount(m, 0, most+1); !analyze(t, fits).Meets(fits) || analyze(t, more).Meets(more) {
			t.Errorf("at %g s, %d is not the most", delay, most)
		}
		kept := keptDelays(t, m)[0]
		for factor, want := range map[float64]bool{1: true, 0.9: false} {
			m.Objectives[0].Delay = factor * kept
			if analyze(t, m).Meets(m) != want {
				t.Errorf("at %g s, %g s is kept; want that %g times that is met: %v", delay, kept, factor, want)
			}
		}
	}
}

func TestAClassThatNoObjectiveWatchesIsOnlyFilled(t *testing.T) {
	m := testkit.Classes(poisson(0.2), poisson(0.15))
	m.Objectives = []queue.Objective{{Metric: queue.MeanDelay, Flow: 0, Limit: 5}}
	if got := counts(t, m)[1]; got != (advice.Count{Most: 5, AtLeast: true}) {
		t.Errorf("got %+v", got)
	}
}

func TestNoDelayIsKeptWhereTooMuchIsDropped(t *testing.T) {
	m := testkit.MM1(0.9, queue.Objective{Delay: 5, Limit: 0.01}, queue.Objective{Metric: queue.LateDelivered, Delay: 5, Limit: 0.01}, queue.Objective{Metric: queue.Loss, Limit: 1})
	m.Link.Buffer = 5
	if got := keptDelays(t, m); !math.IsNaN(got[0]) || !(got[1] > 5) || !math.IsNaN(got[2]) {
		t.Errorf("got %v", got)
	}
}

func TestTheNearestBufferOfMM1(t *testing.T) {
	const load = 0.9
	loss := func(buffer float64) float64 {
		return (1 - load) * math.Pow(load, buffer) / (1 - math.Pow(load, buffer+1))
	}
	// A packet that is let in finds fewer than buffer others.
	delay := func(buffer float64) float64 {
		return 1/(1-load) - buffer*math.Pow(load, buffer)/(1-math.Pow(load, buffer))
	}
	for name, c := range map[string]struct {
		objective     queue.Objective
		present, want int
	}{
		"longer":      {queue.Objective{Metric: queue.Loss, Limit: loss(72.5)}, 10, 73},
		"shorter":     {queue.Objective{Metric: queue.MeanDelay, Limit: delay(12.5)}, 100, 12},
		"one is new":  {queue.Objective{Metric: queue.MeanDelay, Limit: delay(12.5)}, 0, 12},
		"none serves": {queue.Objective{Delay: 5, Limit: 0.01}, 10, 0},
	} {
		m := testkit.MM1(load, c.objective)
		m.Link.Buffer = c.present
		if got := must(advice.FindBuffer(t.Context(), m, analysis.Auto, analyze(t, m), queue.AllClasses)); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}

func TestOneFlowsScaleOfMM1(t *testing.T) {
	m := &queue.Model{Link: constant(100), Flows: []queue.Flow{poisson(30), poisson(80)}, Objectives: []queue.Objective{{Metric: queue.MeanDelay, Flow: queue.AllFlows, Limit: 0.1}}}
	if got := must(advice.FindFlowScale(t.Context(), m, analysis.Auto, analyze(t, m), 1)); !(got <= 0.75 && got > 0.749) {
		t.Errorf("got %g", got)
	}
}

// onEdge fails unless each count is met, and one more is not.
func onEdge(t *testing.T, m *queue.Model) {
	t.Helper()
	for flow, count := range counts(t, m) {
		most, more := withCount(m, flow, count.Most), withCount(m, flow, count.Most+1)
		if !analyze(t, most).Meets(most) || analyze(t, more).Meets(more) {
			t.Errorf("flow %d has room for %d", flow, count.Most)
		}
	}
}

// The second flow is the first's twin, and the others are only like it.
func TestFlowsThatShareASearchAreExactToTheLastSource(t *testing.T) {
	m := &queue.Model{Link: constant(1000), Objectives: []queue.Objective{{Flow: 1, Delay: 0.05, Limit: 1e-3}}}
	for i, rate := range []float64{7, 7, 6.5, 40, 0.3} {
		m.Flows = append(m.Flows, testkit.Poisson(rate, queue.Exponential(1)))
		m.Flows[i].Count += i
	}
	onEdge(t, m)
}

// More of the upper flow soon break its own objective, and either before or after that the lower one's.
func TestTheLowestClassHasTheLastWord(t *testing.T) {
	for _, lowerDelay := range []float64{25, 45, 400} {
		m := testkit.Classes(testkit.Poisson(0.01, queue.Exponential(1)), testkit.Poisson(0.1, queue.Exponential(1)))
		m.Objectives = []queue.Objective{{Flow: 0, Delay: 14, Limit: 1e-3}, {Flow: 1, Delay: lowerDelay, Limit: 1e-3}}
		// This headroom makes the first guess far too high.
		count := must(advice.FindCounts(t.Context(), m, analysis.Auto, analyze(t, m), advice.Headroom{LinkScale: 0.14}, []int{0}))[0]
		most, more := withCount(m, 0, count.Most), withCount(m, 0, count.Most+1)
		if !analyze(t, most).Meets(most) || analyze(t, more).Meets(more) {
			t.Errorf("with %g below, there is room for %d", lowerDelay, count.Most)
		}
	}
}

func TestSimulatedFlowsThatShareASearchAreMet(t *testing.T) {
	m := testkit.Classes(testkit.Poisson(2, queue.Fixed(0.1)), queue.Flow{Count: 4, Period: 0.5, Size: queue.Fixed(0.01)})
	m.Flows[0].Class, m.Flows[1].Class = 1, 0
	m.Link.Classes[1].Buffer = 100
	for _, rate := range []float64{0.02, 0.021, 0.05} {
		m.Flows = append(m.Flows, queue.Flow{Count: 2, Class: 1, Rate: testkit.Constant(rate), Size: queue.Fixed(0.1), Batch: queue.Batch{Mean: 8}})
	}
	m.Objectives = []queue.Objective{{Metric: queue.Loss, Flow: 2, Limit: 0.03}}
	found := must(advice.FindCounts(t.Context(), m, analysis.Auto, analyze(t, m), headroom(t, m), []int{2, 3, 4}))
	for i, count := range found {
		most := withCount(m, 2+i, count.Most)
		loss := must(analysis.Analyze(t.Context(), most, analysis.Options{Method: analysis.Simulation, Events: 4e6})).Objectives[0].Value
		if loss > 0.03 || loss < 0.01 {
			t.Errorf("with %d of flow %d, the loss is %g", count.Most, 2+i, loss)
		}
	}
}

// The first three flows send batches from above, each at its own period. The count of the middle one comes from the others'.
func TestACountBetweenTwoOthersIsMet(t *testing.T) {
	const limit = 0.03
	lowest := queue.Flow{Count: 1, Class: 1, Rate: testkit.Constant(0.5), Size: queue.Fixed(0.1), Batch: queue.Batch{Mean: 8}}
	m := testkit.Classes(lowest, lowest)
	m.Flows, m.Link.Classes[1].Buffer = nil, 60
	for _, period := range []float64{20, 28, 40} {
		m.Flows = append(m.Flows, queue.Flow{Count: 2, Period: period, Size: queue.Fixed(0.02), Batch: queue.Batch{Pattern: []int{6, 2}}})
	}
	m.Flows = append(m.Flows, lowest)
	m.Objectives = []queue.Objective{{Metric: queue.Loss, Flow: 3, Limit: limit}}
	result, h := analyze(t, m), headroom(t, m)
	work := func(flows ...int) (total int64, found []advice.Count) {
		var sum atomic.Int64
		ctx := analysis.WithMeter(t.Context(), func(work float64) { sum.Add(int64(work)) })
		found = must(advice.FindCounts(ctx, m, analysis.Auto, result, h, flows))
		return sum.Load(), found
	}
	ofEnds, _ := work(0, 2)
	ofAll, found := work(0, 1, 2)
	if ofAll != ofEnds {
		t.Errorf("the middle flow took the work from %d to %d", ofEnds, ofAll)
	}
	lossWith := func(count int) float64 {
		return must(analysis.Analyze(t.Context(), withCount(m, 1, count), analysis.Options{Method: analysis.Simulation, Events: 4e6})).Objectives[0].Value
	}
	// The manual says that up to 5% more may fit.
	most := found[1].Most
	if loss, beyond := lossWith(most), lossWith(most+most/20+1); loss > limit || beyond < limit {
		t.Errorf("the loss is %g with %d sources, and %g with 5%% more", loss, most, beyond)
	}
}
