// Package wienerhopf approximates one periodic source beside Poisson flows by the random walk
//
//	X' = max(0, X + 1 + A - B),
//
// where A and B are the Poisson arrivals and potential departures of one period (Jurdi et al. 2021,
// "Queueing Delay Analysis of Mixed Traffic in Time Sensitive Networks", MERL TR2021-122).
package wienerhopf

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/birthdeath"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/phases"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/roots"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Solve answers one periodic source beside Poisson flows, all with one exponential size,
// on a constant lossless link, by Jurdi's approximation: over a period the queue moves by one plus
// the arrivals less the potential departures, and meets the empty boundary only at the period's end.
// The approximation has one law of the queue, which every flow is taken to see.
func Solve(j *job.Job) (*queue.Result, error) {
	size := j.Flows[0].Size
	var period, poissonRate float64
	for _, f := range j.Flows {
		if f.Period > 0 {
			period = f.Period
		} else {
			poissonRate += f.MeanPacketRate(0)
		}
	}
	law, err := skellamLaw(j, poissonRate*period, j.Link.Rate.Constant/size.Mean()*period)
	if err != nil {
		return nil, err
	}
	c := birthdeath.NewClearing(j, birthdeath.NewServer(phases.Chain{Start: []float64{1}}, []float64{j.Link.Rate.Constant}, size))
	f := birthdeath.TimeAverages(law, c)
	f.Method = queue.Method{Name: "WienerHopf", Kind: queue.Approximate, Note: "Jurdi's approximation understates delay, the more so the more packets a period holds"}
	f.Err = func() error { return c.Err }
	flow := c.Flow(law.Clone())
	for _, source := range j.Flows {
		f.Flows = append(f.Flows, flow.Alike(source.MeanPacketRate(0)))
	}
	return f.Result(j)
}

// skellamLaw returns the stationary law of X' = max(0, X + 1 + A - B), for Poisson A and B with the
// given means, by Wiener-Hopf factorisation of 1 - H(z), where H(z) = z exp(a(z-1) + b(1/z-1)).
//
// 1 - H vanishes at 1 and at one root ζ > 1. What is left after dividing out both is factored on the
// circle of radius ζ rather than the unit circle, which keeps the far tail's relative accuracy.
func skellamLaw(j *job.Job, a, b float64) (*birthdeath.Law, error) {
	slope := func(x float64) float64 { return 1 + (a*math.Expm1(x)+b*math.Expm1(-x))/x }
	high := 1.0
	for slope(high) <= 0 && high < 600 {
		high = min(2*high, 600)
	}
	logRoot := roots.Between(slope, 1e-12, high).Narrow(slope, 1e-16).Good
	levels := 64 - math.Log(j.Cut())/logRoot
	if err := job.Hold(8 * levels); err != nil {
		return nil, err
	}
	law := birthdeath.NewLaw(1, 0, int(levels))
	if slope(high) <= 0 {
		law.Data[0] = 1
		return law, nil
	}

	// The series has converged to rounding long before half this many terms.
	const points = 1 << 12
	// The midpoints of the arcs miss z = ζ, where numerator and denominator both vanish.
	values := make([]complex128, points)
	for k := range values {
		angle := complex(0, 2*math.Pi*(float64(k)+0.5)/points)
		logZ := complex(logRoot, 0) + angle
		z := cmplx.Exp(logZ)
		h := cmplx.Exp(logZ + complex(a, 0)*(z-1) + complex(b, 0)*(1/z-1))
		values[k] = cmplx.Log(1-h) - cmplx.Log(1-1/z) - cmplx.Log(1-cmplx.Exp(angle))
	}
	fourier.NewCmplxFFT(points).Coefficients(values, values)

	// In w = z/ζ, the generating function is a multiple of exp(-Σ cₖwᵏ)/(1-w).
	series, weighted := make([]float64, points/2), make([]float64, points/2)
	series[0] = 1
	for k := 1; k < len(series); k++ {
		weighted[k] = -float64(k) * real(values[k]*cmplx.Exp(complex(0, -math.Pi*float64(k)/points))) / points
		for i := 1; i <= k; i++ {
			series[k] += weighted[i] * series[k-i] / float64(k)
		}
	}
	floats.CumSum(series, series)
	for n := range law.Data {
		law.Data[n] = max(0, series[min(n, len(series)-1)]) * math.Exp(-logRoot*float64(n))
	}
	return law.Scale(1 / law.Mass()), j.Spend(1e8)
}
