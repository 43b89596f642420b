// Package fit turns a trace into a model of its traffic, chosen by how well the model's queue
// matches the trace's own.
package fit

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/internal/measure/trace"
)

// Fit is a model, with how it compares with the trace.
type Fit struct {
	// Flow is in the trace's units of size.
	Flow queue.Flow
	// BinPackets is the size of the bins that a Markov chain was learnt from.
	BinPackets int

	trace *trace.Trace
	// work is the trace's work a second.
	work          float64
	model, replay delays
	// forecast is what a fit to the first half predicts, and outcome what the second half does. Both may be nil.
	forecast, outcome delays
}

// Trace fits a whole trace, and checks the method on its halves.
func Trace(ctx context.Context, t *trace.Trace) (*Fit, error) {
	var whole, first *Fit
	var outcome delays
	var group errgroup.Group
	group.Go(func() (err error) {
		whole, err = fit(ctx, t)
		return err
	})
	middle := t.Before(t.Duration() / 2)
	if early, late := t.Slice(0, middle), t.Slice(middle, t.Len()); min(early.Len(), late.Len()) >= 50 && early.Duration() > 0 && late.Duration() > 0 {
		if first, _ = fit(ctx, early); first != nil { // without it, the report has no forecast
			outcome = replayed(ctx, late, first.work, first.Flow.Size)
		}
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	if outcome != nil {
		whole.forecast, whole.outcome = first.model, outcome
	}
	return whole, ctx.Err()
}

type candidate struct {
	markov     *queue.Markov
	binPackets int
	score      float64
}

// stateCost is the gain in relative error that one more state must bring. Fewer states generalise
// better, and let more sources be solved exactly.
const stateCost = 0.006

func fit(ctx context.Context, t *trace.Trace) (*Fit, error) {
	size, rate := Sizes(t), float64(t.Len()-1)/t.Duration()
	if size.Mean() <= 1e-9 {
		return nil, errors.New("every size is zero: give the right --size-column")
	}
	f := &Fit{Flow: queue.Flow{Count: 1, Size: size, Rate: queue.Process{Constant: rate}}, trace: t, work: rate * size.Mean()}
	periodic := isPeriodic(t)
	if periodic {
		f.Flow.Rate, f.Flow.Period = queue.Process{}, 1/rate
	}
	f.replay, f.model = replayed(ctx, t, f.work, size), predicted(ctx, f.Flow, f.work)
	if f.replay == nil {
		return nil, cmp.Or(ctx.Err(), errors.New("the trace cannot be replayed: check its times"))
	}
	if periodic || isPoisson(t, size.Mean(), size.Variation()) {
		return f, ctx.Err()
	}

	tuner := &tuner{ctx: ctx, target: f.replay, rate: rate, size: size, smooth: size.PhaseType(3)}
	best := candidate{score: math.Inf(1)}
	for _, c := range shortlist(tuner, t) {
		c.markov = tuner.tune(c.markov, f.replay)
		if c.score = tuner.predict(c.markov, tuner.smooth).distance(f.replay) + stateCost*float64(len(c.markov.Rates)); c.score < best.score {
			best = c
		}
	}
	if best.markov != nil {
		if tuned, d := tuner.finish(best.markov); d.distance(f.replay)+stateCost*float64(len(tuned.Rates)) < f.model.distance(f.replay) {
			f.Flow, f.model, f.BinPackets = tuner.flow(tuned, size), d, best.binPackets
		}
	}
	return f, ctx.Err()
}

// shortlist learns chains over a range of bin sizes and numbers of states, and keeps the closest
// one with each number of states.
func shortlist(tuner *tuner, t *trace.Trace) []candidate {
	closest := map[int]candidate{}
	growth := max(4, int(math.Ceil(math.Pow(float64(t.Len())/100, 0.2))))
	for packets := 1; (packets == 1 || t.Len()/packets >= 60) && tuner.ctx.Err() == nil; packets *= growth {
		bins, evidence := binsOf(t, packets, tuner.size.Mean()), 1.0
		if packets > 1 {
			evidence /= 1 + tuner.size.Variation()
		}
		for _, states := range []int{2, 3, 4, 6} {
			markov := learn(bins, states, evidence, 100*fastestBurst*tuner.rate)
			if markov == nil {
				continue
			}
			c := candidate{markov: markov, binPackets: packets, score: tuner.predict(markov, tuner.smooth).distance(tuner.target)}
			if old, found := closest[len(markov.Rates)]; !found || c.score < old.score {
				closest[len(markov.Rates)] = c
			}
		}
	}
	return slices.SortedFunc(maps.Values(closest), func(a, b candidate) int { return len(a.markov.Rates) - len(b.markov.Rates) })
}
