package advice

import (
	"cmp"
	"context"
	"math"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/roots"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// FindKeptDelays returns, for each objective on delay, the shortest one with which it would be met. That is good to
// 0.1%, or to the error of a simulation, and is rounded up. It is NaN for other objectives, and where no delay is kept.
func FindKeptDelays(ctx context.Context, m *queue.Model, method analysis.Method, result *queue.Result) ([]float64, error) {
	delays, failures := make([]float64, len(m.Objectives)), make([]error, len(m.Objectives))
	inTurns(len(m.Objectives), func(i int) {
		s := newSideSearch(ctx, m, method, result)
		delays[i] = s.keptDelay(m, result, i)
		failures[i] = s.err
	})
	return delays, cmp.Or(failures...)
}

const (
	// A delay is found to exactDelay of itself, or to simulatedDelay.
	exactDelay, simulatedDelay = 5e-4, 0.02
	// Each step changes the delay by a factor from leastDelayStep to mostDelayStep. After delaySteps of them, the search gives up.
	leastDelayStep, mostDelayStep, delaySteps = 1.02, 4, 12
	// The guide may go mostGuidedStep times as far.
	mostGuidedStep = 16
	// If a longer delay lowers the excess by less than flatExcess, what is left may be drops.
	flatExcess = 0.5
)

func (s *search) keptDelay(m *queue.Model, result *queue.Result, i int) float64 {
	o := m.Objectives[i]
	if o.Metric != queue.Late && o.Metric != queue.LateDelivered || o.Limit >= 1 || isHopeless(m, result, i) {
		return math.NaN()
	}
	if kept := result.Objectives[i].KeptDelay; kept > 0 {
		s.simulated = true
		if result.Objectives[i].Meets(o) {
			kept = min(kept, o.Delay)
		}
		return s.roundDelay(kept, o.Delay)
	}
	// The search is on the time beyond propagation, in which the logarithm of a tail is nearly straight.
	alone, own := *m, *result
	alone.Objectives, own.Objectives = m.Objectives[i:i+1], result.Objectives[i:i+1]
	x, y := max(0, o.Delay-m.Link.Propagation), excess(&alone, &own, nil)
	p := s.newProbe(&alone, &own, x, func(time float64) *queue.Model {
		other := alone
		other.Objectives = []queue.Objective{o}
		other.Objectives[0].Delay = m.Link.Propagation + time
		return &other
	})
	next := guessDelay(m, result, o) - m.Link.Propagation
	if !(next > 0) || (next > x) != (y > 0) {
		next = stepDelay(cmp.Or(x, o.Delay, 1e-3), y, 0, math.NaN())
	}
	for range delaySteps {
		ahead := stretch{from: x, to: next / mostGuidedStep, step: math.Abs(next - x), width: simulatedDelay * next}
		if y > 0 {
			ahead.to, ahead.fromFails = next*mostGuidedStep, true
		}
		if guided, found := p.guided(ahead); found {
			next = guided
		}
		atNext := p.excess(next)
		if s.isOver() {
			break
		}
		if isFlat := atNext > 0 && atNext > y-flatExcess; isFlat && y > 0 && s.dropsTooMuch(m, o) {
			break
		}
		if p.isNearEnough(next, atNext, -simulatedDelay*next) {
			return s.roundDelay(m.Link.Propagation+next, o.Delay)
		}
		if (atNext <= 0) != (y <= 0) {
			bracket := roots.Across(x, y, next, atNext)
			scale := cmp.Or(m.Link.Propagation+bracket.Bad, simulatedDelay*bracket.Good)
			return s.roundDelay(m.Link.Propagation+p.settle(bracket, exactDelay*scale, simulatedDelay*scale), o.Delay)
		}
		x, y, next = next, atNext, stepDelay(next, atNext, x, y)
	}
	return math.NaN()
}

// roundDelay rounds up a delay that is kept, but not past the one that is asked for.
func (s *search) roundDelay(kept, asked float64) float64 {
	// The margin covers the difference between a brief analysis and a full one.
	const margin = 1 + 2e-5
	digits := 4
	if s.simulated {
		digits = 3
	}
	rounded := round(margin*kept, digits, math.Ceil)
	if kept <= margin*asked {
		return min(rounded, max(kept, asked))
	}
	return rounded
}

// stepDelay goes a little past where the last two points say that the limit lies.
func stepDelay(x, y, before, atBefore float64) float64 {
	const overshoot = 1.05
	factor := 1 + overshoot*(1-before/x)*y/(atBefore-y)
	if y <= 0 {
		factor = 1 / factor
	}
	if !(factor > 1) || math.IsInf(y+atBefore, 0) {
		factor = mostDelayStep / 2
	}
	factor = min(max(factor, leastDelayStep), mostDelayStep)
	if y <= 0 {
		return x / factor
	}
	return x * factor
}

// dropsTooMuch reports whether the drops alone miss an objective that counts them.
func (s *search) dropsTooMuch(m *queue.Model, o queue.Objective) bool {
	if o.Metric != queue.Late || !analysis.MayDrop(&m.Link) {
		return false
	}
	o.Metric, o.Delay = queue.Loss, 0
	other := *m
	other.Objectives = []queue.Objective{o}
	r := s.analyze(&other, true)
	return r != nil && !r.Objectives[0].AtMost && r.Objectives[0].Held(o) > o.Limit
}

// isHopeless reports whether an objective would be missed at any delay, since the queue grows without bound or drops too much.
func isHopeless(m *queue.Model, result *queue.Result, i int) bool {
	o := m.Objectives[i]
	if result.Objectives[i].Meets(o) {
		return false
	}
	leastLoss := math.Inf(1)
	for f, flow := range result.Flows {
		if m.Counts(o, f) {
			leastLoss = min(leastLoss, flow.Loss)
		}
	}
	return result.Overloaded && result.Objectives[i].Value == 1 || o.Metric == queue.Late && leastLoss > 2*o.Limit
}

// guessDelay extends the line through the quantiles of the slowest flow that an objective counts. It is NaN if there are none.
func guessDelay(m *queue.Model, result *queue.Result, o queue.Objective) float64 {
	guess := math.NaN()
	for f, flow := range result.Flows {
		own := flow.P99 + (flow.P999-flow.P99)*math.Log10(0.01/o.Limit)
		if o.Limit > 0.01 {
			own = flow.P99 - (flow.P99-flow.P50)*math.Log(o.Limit/0.01)/math.Log(0.5/0.01)
		}
		if m.Counts(o, f) && own < math.Inf(1) && !(own < guess) {
			guess = own
		}
	}
	return guess
}
