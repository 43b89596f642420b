// Package advice searches over models for what to change: how much room a link has, which drop
// function to use, and how to split traffic across paths.
package advice

import (
	"context"
	"errors"
	"math"
	"strconv"
	"sync/atomic"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/parallel"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/roots"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// searchBudget is the work that the analyses of one search may take together: five that each use all theirs.
const searchBudget = 5 * job.Work

// A search runs brief analyses until one fails or the budget is spent.
type search struct {
	ctx    context.Context
	method analysis.Method
	spent  float64
	// present, if set, spares a full analysis of the model as it is.
	present *Setting
	// noise is the logarithm of the relative error of the last analysis, if that was simulated.
	noise float64
	// simulated means that some analysis has been.
	simulated bool
	// isEstimate holds the excesses so far that came from a simulation's estimate, and not from a bound.
	isEstimate map[float64]bool
	// cutShort means that it wanted an analysis which it could not afford.
	cutShort bool
	// undecidedServers is the last number of servers that failed, if it may yet do.
	undecidedServers int
	// err is a failure that ends the search.
	err error
}

// A search of which a status needs several has sideBudget, a second or two, or else that of sideAnalyses like the model's own.
// An event of TCP takes about tcpSlowness times as long as it is booked at.
const sideBudget, sideAnalyses, tcpSlowness = job.Work / 2, 8, 2.5

func newSideSearch(ctx context.Context, m *queue.Model, method analysis.Method, result *queue.Result) *search {
	budget := sideBudget
	if m.HasTCP(queue.AllClasses) {
		budget /= tcpSlowness
	}
	return &search{ctx: ctx, method: method, spent: max(0, searchBudget-max(budget, sideAnalyses*result.Work))}
}

// inTurns does some independent pieces of work on two cores.
func inTurns(pieces int, work func(piece int)) {
	var next atomic.Int64
	worker := func() {
		for piece := int(next.Add(1)) - 1; piece < pieces; piece = int(next.Add(1)) - 1 {
			work(piece)
		}
	}
	parallel.Both(worker, worker)
}

func (s *search) isOver() bool { return s.err != nil || s.spent > searchBudget }

// analyzeWith returns nil for a model that is too large, or if the search has failed.
func (s *search) analyzeWith(m *queue.Model, options analysis.Options) *queue.Result {
	if s.err != nil {
		return nil
	}
	if !options.Brief {
		if r := s.present.recall(m); r != nil {
			return r
		}
	}
	r, err := analysis.Analyze(s.ctx, m, options)
	if isTooLarge(err) {
		s.spent += job.Work
		return nil
	}
	s.err = err
	if err != nil {
		return nil
	}
	s.spent += r.Work
	return r
}

func isTooLarge(err error) bool {
	refusal, ok := errors.AsType[*queue.Error](err)
	return ok && refusal.TooLarge
}

// analyze is analyzeWith, and widens the errors of a brief analysis.
func (s *search) analyze(m *queue.Model, brief bool) *queue.Result {
	r := s.analyzeWith(m, analysis.Options{Method: s.method, Brief: brief})
	if r == nil || !brief {
		return r
	}
	// The verdict on what a search finds draws other samples. So that it agrees, a second error is kept in hand.
	s.noise, s.simulated = 0, s.simulated || r.Method.Kind >= queue.Simulated
	for i, o := range m.Objectives {
		if p := &r.Objectives[i]; p.Method.Kind >= queue.Simulated && !p.AtMost && p.Error > 0 {
			p.Error += min(p.Error, p.Held(o)) // an error above the value is for what was not seen, of which the verdict sees more
			if s.isEstimate == nil {
				s.isEstimate = map[float64]bool{}
			}
			s.isEstimate[logRatio(o, *p)] = true
			if p.Held(o)+2*p.Error > o.Limit {
				s.noise = max(s.noise, math.Log1p(p.Error/2/p.Held(o)))
			}
		}
	}
	return r
}

// narrow shrinks a bracket of excess to a width, or until its good end is within the noise of the limit.
func (s *search) narrow(b roots.Bracket, excess func(float64) float64, width float64) roots.Bracket {
	return b.NarrowUntil(excess, width, s.isWithinNoise)
}

func (s *search) isWithinNoise(b roots.Bracket) bool { return b.AtGood > -min(s.noise, mostNoise) }

// mostNoise is the error at which a brief analysis of a rare event stops.
const mostNoise = 0.25

// excess returns the logarithm of the largest ratio of value to limit among the chosen objectives:
// at most zero if they are all met. Nil chooses all.
func excess(m *queue.Model, r *queue.Result, chosen func(queue.Objective) bool) float64 {
	if r == nil {
		return math.Inf(1)
	}
	worst := math.Inf(-1)
	for i, o := range m.Objectives {
		if chosen != nil && !chosen(o) {
			continue
		}
		p := r.Objectives[i]
		switch ratio := logRatio(o, p); {
		case !p.Meets(o) && (r.Overloaded || !(ratio > 0)):
			return math.Inf(1)
		case !p.Meets(o) || ratio <= 0:
			worst = max(worst, ratio)
		}
	}
	return worst
}

// logRatio returns the logarithm of the ratio of a value, with its error, to its limit. Most of a wide error is for what a
// simulation may not have seen. Where that does not decide the side of the limit, it is left out, as it hides how far off the limit is.
func logRatio(o queue.Objective, p queue.Prediction) float64 {
	if p.Method.Kind == queue.Simulated && !p.AtMost && (p.Meets(o) || p.Held(o) > o.Limit) {
		counted := 2 * mostNoise
		if p.Method.Name == "ImportanceSampling" {
			counted = mostSamplingError
		}
		p.Error = min(p.Error, counted*p.Held(o))
	}
	return math.Log((p.Held(o) + p.Error) / o.Limit)
}

// Importance sampling's error is all noise, so more of it is counted. With mostSamplingError, a search still ends at a third of the limit or more.
const mostSamplingError = 1.1

// round keeps some significant digits, rounding with math.Floor or math.Ceil.
func round(x float64, digits int, direction func(float64) float64) float64 {
	if !(x > 0) || math.IsInf(x, 1) {
		return x
	}
	scale := math.Pow(10, float64(digits)-1-math.Floor(math.Log10(x)))
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(direction(x*scale)/scale, 'g', digits, 64), 64)
	return rounded
}
