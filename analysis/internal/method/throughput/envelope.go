// Package throughput bounds the chance that a flow gets too little through a FIFO link of rate C in a
// window t that starts with an empty queue. If r is a lower envelope rate of the flow at θ, and r' an
// upper one of the others, its departures D(t) obey
//
//	P(D(t) < C t r/(r + r') - σ) ≤ K exp(-θσ/2),
//
// with K from the envelopes' bursts (Ciucu, Hohlfeld and Chen 2011, "On the Convergence to Fairness in
// Overloaded FIFO Systems", Theorems 1 to 3).
package throughput

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/cumulant"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/loop"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/sizes"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// An envelope bounds the work A in any interval of length t: log E[exp(θA)] ≤ burst + slope*t.
// θ is positive for an upper envelope and negative for a lower one.
type envelope struct{ burst, slope float64 }

func (e envelope) plus(other envelope, weight float64) envelope {
	return envelope{e.burst + weight*other.burst, e.slope + weight*other.slope}
}

func (e envelope) at(t float64) float64 { return e.burst + e.slope*t }

// A process gives the envelopes of a flow's work, or of the link's service, within a window.
type process struct {
	flow *queue.Flow
	rate queue.Process
	// For a schedule, its work over any interval is within above and below of mean times the length.
	low, high, above, below float64
	law                     []float64
	reversible              bool
	known                   map[float64]envelope
	// loop is a recording or a pattern.
	loop *loop.Loop
}

func newProcess(flow *queue.Flow, rate queue.Process) *process {
	p := &process{flow: flow, rate: rate, low: rate.Constant, high: rate.Constant, known: map[float64]envelope{}}
	if flow != nil {
		p.loop = loop.Of(flow)
	}
	if flow != nil && flow.OnOff != nil {
		o := flow.OnOff
		p.rate.Markov = &queue.Markov{Rates: []float64{0, o.PeakRate}, Jumps: [][]float64{{0, 1 / o.MeanOff}, {1 / o.MeanOn, 0}}}
	}
	if markov := p.rate.Markov; markov != nil {
		p.law, p.reversible = markov.Stationary(), markov.Initial == nil
		for i, row := range markov.Jumps {
			for k, jump := range row {
				there, back := p.law[i]*jump, p.law[k]*markov.Jumps[k][i]
				p.reversible = p.reversible && math.Abs(there-back) <= 1e-12*there
			}
		}
	}
	return p
}

// setWindow fits a schedule's envelopes to a window.
func (p *process) setWindow(window float64) {
	s := p.rate.Schedule
	if s == nil {
		return
	}
	if s.Random() {
		p.low, p.high = slices.MinFunc(s.Steps, func(a, b queue.Step) int { return int(math.Copysign(1, a.Rate-b.Rate)) }).Rate, p.rate.Max()
		return
	}
	if s.Repeat && window > s.Length() {
		window = s.Length()
	}
	p.low, p.above, p.below = p.rate.Mean(window), 0, 0
	p.high = p.low
	var lead, least, most float64
	for i, step := range s.Steps {
		length := min(step.Duration, window)
		if i == len(s.Steps)-1 {
			length = window
		}
		lead, window = lead+length*(step.Rate-p.low), window-length
		least, most = min(least, lead), max(most, lead)
		p.above, p.below = max(p.above, lead-least), max(p.below, most-lead)
	}
	if s.Repeat {
		p.above, p.below = most-least, most-least
	}
}

// hasIndependentIncrements reports whether the process is compound Poisson, or a constant link.
func (p *process) hasIndependentIncrements() bool {
	return p.rate.IsConstant() && (p.flow == nil || p.flow.Period == 0)
}

func (p *process) envelope(theta float64) envelope {
	if p.flow == nil {
		return p.ofRate(theta)
	}
	count, batch := float64(p.flow.Count), max(1, p.flow.Batch.Mean)
	if p.flow.Recording != nil {
		return envelope{}.plus(p.ofLoop(theta), count)
	}
	gain := cumulant.BatchExcess((1-p.flow.Bypass)*sizes.Excess(p.flow.Size, theta), batch)
	if math.IsInf(gain, 1) {
		return envelope{0, gain}
	}
	if p.flow.Period == 0 && p.flow.OnOff == nil {
		return envelope{}.plus(p.ofRate(gain/batch), count)
	}
	// Evenly spaced packets number the fluid amount rounded at random, for which Hoeffding's lemma allows.
	gain = math.Log1p(max(gain, -1+1e-16))
	if p.loop != nil {
		return envelope{}.plus(p.ofLoop(gain), count)
	}
	rounding := envelope{burst: gain * gain / 8}
	if p.flow.Period > 0 {
		return envelope{}.plus(envelope{slope: gain / p.flow.Period}.plus(rounding, 1), count)
	}
	if IsHeavy(*p.flow) {
		return envelope{}.plus(rounding, count) // the fluid part is heavy-tailed, and added elsewhere
	}
	return envelope{}.plus(p.ofRate(gain/batch).plus(rounding, 1), count)
}

// ofLoop bounds a loop's work, which strays from its mean by no more than its range, outright or by Hoeffding's lemma.
func (p *process) ofLoop(gain float64) envelope {
	stray := math.Abs(gain) * p.loop.Range
	return envelope{min(stray, stray*stray/2), gain * p.loop.Rate}
}

// ofRate bounds log E[exp(gain * the integral of the rate)].
func (p *process) ofRate(gain float64) envelope {
	switch {
	case p.rate.Markov != nil:
		if _, found := p.known[gain]; !found {
			p.known[gain] = p.dominant(gain)
		}
		return p.known[gain]
	case gain > 0:
		return envelope{gain * p.above, gain * p.high}
	}
	return envelope{-gain * p.below, gain * p.low}
}

// dominant returns the envelope from the dominant eigenvalue of Q + gain*diag(rates).
func (p *process) dominant(gain float64) envelope {
	markov := p.rate.Markov
	h, slope := new(cumulant.Calculator).Eigenvector(markov.Jumps, markov.Rates, gain)
	if p.reversible { // the matrix is then similar to a symmetric one, whose norm is its eigenvalue
		return envelope{0, slope}
	}
	start := floats.Dot(p.law, h)
	if markov.Initial != nil {
		start = floats.Max(h)
	}
	return envelope{math.Log(start / floats.Min(h)), slope}
}
