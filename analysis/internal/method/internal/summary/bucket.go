package summary

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/roots"
)

// shape turns the figures of a plain link that never drops into those of a token bucket of the same rate. A delay
// there is less by the time in which the bucket fills, and at least zero.
func (f *Figures) shape(j *job.Job) {
	fill, shaped := j.Link.Burst/j.Link.Rate.Constant, map[*Flow]*Flow{}
	f.MeanQueueLength, f.Relative = 0, f.Relative+integralError
	for i, plain := range f.Flows {
		origin := plain
		if plain.Like != nil {
			origin = plain.Like
		}
		if shaped[origin] == nil && plain.Offered > 0 {
			flow := &Flow{Delivered: 1, Late: func(delay float64) Estimate { return plain.Late(delay + fill) }}
			flow.MeanDelay = Integral(func(delay float64) float64 { return flow.Late(delay).Value }, plain.MeanDelay)
			shaped[origin] = flow
		}
		if plain.Offered > 0 {
			f.Flows[i] = shaped[origin].Alike(plain.Offered)
			f.MeanQueueLength += j.Flows[i].MeanPacketRate(0) * f.Flows[i].MeanDelay
		}
	}
	f.MeanWait = Mix(f.Flows).MeanDelay
}

// integralError is that of Integral on a tail with kinks, such as that of fixed sizes.
const integralError = 1e-4

// Integral returns that of a falling tail from zero, given about how long it is.
func Integral(tail func(float64) float64, guess float64) (sum float64) {
	const panels = 8
	start := tail(0)
	if !(start > 0) {
		return start
	}
	// The panels shorten toward zero, for a tail that is steep there and long beyond.
	end := roots.Quantile(tail, 1e-9*start, guess, 0.01)
	edge := func(i int) float64 { return end * math.Pow(float64(i)/panels, 3) }
	var parts [panels]float64
	for i := range parts {
		parts[i] = quad.Fixed(tail, edge(i), edge(i+1), gaussPoints, nil, 0)
	}
	for i, part := range parts {
		sum += refined(tail, edge(i), edge(i+1), part, integralError/50*floats.Sum(parts[:]))
	}
	return sum
}

// gaussPoints is odd, so that a step cannot hide in the middle of a panel.
const gaussPoints = 5

// refined halves a panel for as long as that changes its integral, as it does around a step.
func refined(tail func(float64) float64, from, to, whole, tolerance float64) float64 {
	middle := (from + to) / 2
	left, right := quad.Fixed(tail, from, middle, gaussPoints, nil, 0), quad.Fixed(tail, middle, to, gaussPoints, nil, 0)
	if !(math.Abs(left+right-whole) > tolerance) {
		return left + right
	}
	return refined(tail, from, middle, left, tolerance) + refined(tail, middle, to, right, tolerance)
}
