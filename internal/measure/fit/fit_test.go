package fit

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
	"github.com/sojourn-operator/sojourn/internal/cli/manifest"
	"github.com/sojourn-operator/sojourn/internal/measure/trace"
)

// A source gives the gap before each packet, and its size.
type source func(rng *rand.Rand, i int) (gap, size float64)

func imix(rng *rand.Rand) float64 { return []float64{64, 64, 64, 576, 576, 1500}[rng.IntN(6)] }

func draw(t *testing.T, rows int, next source) *trace.Trace {
	t.Helper()
	rng, drawn, now := rand.New(rand.NewPCG(5, 5)), &trace.Trace{}, 0.0
	for i := range rows {
		gap, size := next(rng, i)
		now += gap
		if err := drawn.Add(now, size); err != nil {
			t.Fatal(err)
		}
	}
	return drawn
}

func fitted(t *testing.T, rows int, next source) *Fit {
	t.Helper()
	f, err := Trace(t.Context(), draw(t, rows, next))
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// bursts sends runs of packets of drawn lengths, with silences between them.
func bursts(length, gap, silence func(*rand.Rand) float64) source {
	left := 0.0
	return func(rng *rand.Rand, _ int) (float64, float64) {
		if left--; left > 0 {
			return gap(rng), imix(rng)
		}
		left = length(rng)
		return silence(rng), imix(rng)
	}
}

func exponential(mean float64) func(*rand.Rand) float64 {
	return func(rng *rand.Rand) float64 { return mean * rng.ExpFloat64() }
}

func fixed(value float64) func(*rand.Rand) float64 { return func(*rand.Rand) float64 { return value } }

func TestTheModelsTailMatchesTheTraces(t *testing.T) {
	for name, next := range map[string]source{
		"long silences": bursts(exponential(150), exponential(1e-4), exponential(5)),
		"Pareto bursts": bursts(func(rng *rand.Rand) float64 { return 5 * math.Exp(rng.ExpFloat64()/1.5) }, exponential(1e-3), exponential(0.1)),
		"equal bursts":  bursts(fixed(40), fixed(1e-4), exponential(0.2)),
		"video frames":  bursts(func(rng *rand.Rand) float64 { return 10 + 20*rng.Float64() }, fixed(1e-5), fixed(1.0/30)),
		"lognormal gaps": func(rng *rand.Rand, _ int) (float64, float64) {
			return math.Exp(2 * rng.NormFloat64()), math.Exp(7 + rng.NormFloat64())
		},
		"runs of large packets": func(rng *rand.Rand, i int) (float64, float64) {
			return rng.ExpFloat64(), []float64{1500, 100, 100, 100}[i/100%4]
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := fitted(t, 20000, next)
			ratios := f.Ratios()[1:4]
			t.Logf("%s: p99 over the trace's at 30, 50 and 70%% load: %.2f", f.Kind(), ratios)
			for _, ratio := range ratios {
				if ratio < 1/1.5 || ratio > 1.5 {
					t.Errorf("the ratios are %.2f", ratios)
				}
			}
			flow := roundTrip(t, f)
			if got, want := flow.MeanPacketRate(0)*flow.Size.Mean()/8, f.work; math.Abs(got/want-1) > 1e-4 {
				t.Errorf("the manifest offers %g, and the trace %g", got, want)
			}
		})
	}
}

func roundTrip(t *testing.T, f *Fit) queue.Flow {
	t.Helper()
	set := manifest.Read([]string{"-"}, strings.NewReader(f.Manifest("123", v1alpha1.Bytes)), "default")
	if set.Errors != nil {
		t.Fatal(set.Errors)
	}
	source, err := resolve.TrafficProfile(set.Objects[0].Typed.(*v1alpha1.TrafficProfile))
	if err != nil {
		t.Fatal(err)
	}
	return source.Flow
}

func TestPlainSourcesAreRecognised(t *testing.T) {
	for _, rows := range []int{2000, 50000} {
		f := fitted(t, rows, func(rng *rand.Rand, _ int) (float64, float64) { return rng.ExpFloat64() / 200, imix(rng) })
		if flow := roundTrip(t, f); math.Abs(flow.Rate.Constant/200-1) > 0.05 || len(flow.Size) != 3 || f.Warnings() != nil {
			t.Errorf("%d Poisson rows gave %+v and %q", rows, flow, f.Warnings())
		}
	}
	var early float64
	flow := roundTrip(t, fitted(t, 3000, func(rng *rand.Rand, _ int) (float64, float64) {
		before := early
		early = 0.002 * rng.Float64()
		return 0.02 + before - early, 160
	}))
	if math.Abs(flow.Period/0.02-1) > 1e-4 || len(flow.Size) != 1 {
		t.Errorf("a periodic source with jitter gave %+v", flow)
	}
}

func TestWarningsAndRepeatability(t *testing.T) {
	drifting := func(rng *rand.Rand, i int) (float64, float64) { return rng.ExpFloat64() / float64(200+i), 100 }
	f := fitted(t, 600, drifting)
	if warnings := strings.Join(f.Warnings(), "\n"); !strings.Contains(warnings, "too short") || !strings.Contains(warnings, "drifts") {
		t.Errorf("got %q", warnings)
	}
	if again := fitted(t, 600, drifting); again.Manifest("a", v1alpha1.Work) != f.Manifest("a", v1alpha1.Work) {
		t.Error("two fits of one trace differ")
	}
}
