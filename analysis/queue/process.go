package queue

import (
	"math"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/ctmc"
)

// Process is a rate through time: Schedule or Markov if one is set, and otherwise Constant.
type Process struct {
	Constant float64
	Schedule *Schedule
	Markov   *Markov
}

// Schedule is a rate that steps through time. The last rate holds unless Repeat is set.
type Schedule struct {
	Steps  []Step
	Repeat bool
}

// Step is one stretch of a schedule.
type Step struct {
	Duration, Rate float64
	// Stages, if positive, makes the length Erlang with that many stages and mean Duration.
	Stages int
}

// Markov is a rate set by a continuous-time Markov chain with one closed class of states.
type Markov struct {
	Rates []float64
	// Jumps[i][j] is the rate of moving from state i to state j. The diagonal is zero.
	Jumps [][]float64
	// Initial is the law of the state at time 0. Nil is the stationary law.
	Initial []float64
}

// Length returns the sum of the steps' durations.
func (s *Schedule) Length() float64 {
	var sum, lost float64 // compensated, so that ten steps of 0.1 s end at 1 s
	for _, step := range s.Steps {
		term := step.Duration - lost
		next := sum + term
		lost, sum = (next-sum)-term, next
	}
	return sum
}

// Random reports whether any step has a random length.
func (s *Schedule) Random() bool {
	return slices.ContainsFunc(s.Steps, func(step Step) bool { return step.Stages > 0 })
}

// Integral returns the integral of the rate over [0, t], taking each step at its mean length.
func (s *Schedule) Integral(t float64) float64 {
	var sum float64
	if length := s.Length(); s.Repeat && t > length {
		cycles := math.Floor(t / length)
		sum, t = cycles*s.Integral(length), max(0, t-cycles*length)
	}
	for _, step := range s.Steps {
		used := min(t, step.Duration)
		sum, t = sum+used*step.Rate, t-used
	}
	return sum + t*s.Steps[len(s.Steps)-1].Rate
}

// Stationary returns the long-run law of the state, or nil if it depends on where the chain starts.
func (m *Markov) Stationary() []float64 { return ctmc.Stationary(m.Jumps) }

// Start returns the law of the state at time 0.
func (m *Markov) Start() []float64 {
	if m.Initial != nil {
		return m.Initial
	}
	return m.Stationary()
}

// Mean returns the mean rate over the first horizon seconds. If horizon is zero, it is the mean
// over one pass of a schedule, or over the long run of a Markov chain.
func (p Process) Mean(horizon float64) float64 {
	switch {
	case p.Schedule != nil:
		if horizon == 0 {
			horizon = p.Schedule.Length()
		}
		return p.Schedule.Integral(horizon) / horizon
	case p.Markov != nil:
		law := p.Markov.Stationary()
		if horizon > 0 && p.Markov.Initial != nil {
			law = ctmc.MeanLaw(p.Markov.Jumps, p.Markov.Initial, horizon)
		}
		var mean float64
		for i, share := range law {
			mean += share * p.Markov.Rates[i]
		}
		return mean
	}
	return p.Constant
}

// Variance returns the variance of the rate over one pass of a schedule, or over the long run.
func (p Process) Variance() float64 {
	mean := p.Mean(0)
	var sum float64
	switch {
	case p.Schedule != nil:
		for _, step := range p.Schedule.Steps {
			sum += step.Duration * (step.Rate - mean) * (step.Rate - mean)
		}
		sum /= p.Schedule.Length()
	case p.Markov != nil:
		for i, share := range p.Markov.Stationary() {
			sum += share * (p.Markov.Rates[i] - mean) * (p.Markov.Rates[i] - mean)
		}
	}
	return sum
}

// Max returns the largest rate that the process takes.
func (p Process) Max() float64 {
	switch {
	case p.Schedule != nil:
		var largest float64
		for _, step := range p.Schedule.Steps {
			largest = max(largest, step.Rate)
		}
		return largest
	case p.Markov != nil:
		return slices.Max(p.Markov.Rates)
	}
	return p.Constant
}

// IsConstant reports whether the process is neither scheduled nor Markov.
func (p Process) IsConstant() bool { return p.Schedule == nil && p.Markov == nil }

// Scaled returns the process with every rate multiplied by a factor, and every duration kept.
func (p Process) Scaled(factor float64) Process {
	p.Constant *= factor
	if p.Schedule != nil {
		p.Schedule = &Schedule{Steps: slices.Clone(p.Schedule.Steps), Repeat: p.Schedule.Repeat}
		for i := range p.Schedule.Steps {
			p.Schedule.Steps[i].Rate *= factor
		}
	}
	if p.Markov != nil {
		p.Markov = &Markov{Rates: slices.Clone(p.Markov.Rates), Jumps: p.Markov.Jumps, Initial: p.Markov.Initial}
		for i := range p.Markov.Rates {
			p.Markov.Rates[i] *= factor
		}
	}
	return p
}
