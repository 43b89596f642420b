package fit

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
	"github.com/sojourn-operator/sojourn/internal/measure/trace"
)

func fittedLink(t *testing.T, record *trace.Trace) (*Link, queue.Link) {
	t.Helper()
	l, err := Capacity(t.Context(), record, 1500)
	if err != nil {
		t.Fatal(err)
	}
	link, err := resolve.LinkModel(parsed(t, l.Manifest("link", true)).(*v1alpha1.LinkModel))
	if err != nil {
		t.Fatal(err)
	}
	return l, link.Link
}

func TestRatesHoldUntilTheNextRow(t *testing.T) {
	record := draw(t, 7, func(_ *rand.Rand, i int) (float64, float64) {
		return []float64{0, 1, 1, 0, 1, 3, 1}[i], []float64{100, 100, 10, 30, 0, 50, 50}[i]
	})
	record.Rates = true
	_, link := fittedLink(t, record)
	want := []queue.Step{{Duration: 2, Rate: 800}, {Duration: 1, Rate: 160}, {Duration: 3}, {Duration: 2, Rate: 400}}
	if s := link.Rate.Schedule; s == nil || !s.Repeat || !slices.Equal(s.Steps, want) {
		t.Errorf("got %+v", s)
	}
	if _, link := fittedLink(t, draw(t, 5000, func(*rand.Rand, int) (float64, float64) { return 0.001, 1500 })); link.Rate.Constant != 12e6 {
		t.Errorf("a steady link gave %+v", link)
	}
}

func TestAFittedLinkDelaysPacketsAsItsChancesToSendDo(t *testing.T) {
	rate := 500.0
	record := draw(t, 100000, func(rng *rand.Rand, i int) (float64, float64) {
		if i%400 == 0 {
			rate = 500 * math.Exp(0.6*rng.NormFloat64())
		}
		if rng.IntN(20000) == 0 {
			return 1, 1500
		}
		return math.Round(1000*rng.ExpFloat64()/rate) / 1000, 1500
	})
	l, link := fittedLink(t, record)
	for _, load := range []float64{0.3, 0.7} {
		// Each packet takes the first chance that is free.
		rng, chance, arrivals := rand.New(rand.NewPCG(3, 3)), 0, load*float64(record.Len())/record.Duration()
		at := func(i int) float64 {
			return record.Time(i%record.Len()) + float64(i/record.Len())*record.Duration()
		}
		var delays []float64
		for now := 0.0; len(delays) < 1e6; now, chance = now+rng.ExpFloat64()/arrivals, chance+1 {
			for at(chance) < now {
				chance++
			}
			delays = append(delays, at(chance)-now)
		}
		slices.Sort(delays)
		m := &queue.Model{Link: link, Flows: []queue.Flow{{Count: 1, Size: queue.Fixed(12000), Rate: queue.Process{Constant: arrivals}}}}
		r, err := analysis.Analyze(t.Context(), m, analysis.Options{Brief: true})
		if ratio := r.Flows[0].P99 / delays[len(delays)*99/100]; err != nil || math.Abs(ratio-1) > 0.1 || math.Abs(m.Utilization()/load-1) > 1e-3 {
			t.Errorf("at a load of %g, p99 is %g times the record's: %v\n%s", load, ratio, err, l.Report(true))
		}
	}
}
