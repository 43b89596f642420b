package throughput

import (
	"math"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// IsHeavy reports whether a flow has Pareto periods.
func IsHeavy(f queue.Flow) bool {
	return f.OnOff != nil && (f.OnOff.OnTailIndex > 0 || f.OnOff.OffTailIndex > 0)
}

// A heavy flow is on-off sources with Pareto periods. Over long times their work tends to a stable
// law, whose tails Theorem 3 uses in place of envelopes. That limit is why its result is approximate.
type heavy struct {
	*queue.OnOff
	count float64
	// peak is one source's work a second while on, and on the fraction of time that it is.
	peak, on float64
}

func newHeavy(f queue.Flow) *heavy {
	o := f.OnOff
	return &heavy{OnOff: o, count: float64(f.Count), peak: o.PeakRate * f.Size.Mean() * (1 - f.Bypass), on: o.MeanOn / (o.MeanOn + o.MeanOff)}
}

// scale returns K in P(A(t) > mean + σ) ≈ K t σ^-α. It is the paper's Nσ₀^α, with the peak rate and
// the shortest on period, which the paper takes as 1, put back.
func (h *heavy) scale() float64 {
	alpha := h.OnTailIndex
	shortest := h.MeanOn * (alpha - 1) / alpha
	return h.count * math.Pow(h.peak*shortest*(1-h.on), alpha) / (h.MeanOn + h.MeanOff)
}

// excessChance returns the chance that long on periods put the work in a time more than σ above its mean.
func (h *heavy) excessChance(t, sigma float64) float64 {
	if h.OnTailIndex == 0 {
		return 0
	}
	return h.scale() * t * math.Pow(sigma, -h.OnTailIndex)
}

// envelope returns the fluid's envelope within a window. An upper one leaves out long on periods.
func (h *heavy) envelope(theta, window float64) envelope {
	slope := theta * h.count * h.peak * h.on
	alpha := h.OnTailIndex
	if theta < 0 && alpha > 0 && (h.OffTailIndex == 0 || h.OffTailIndex > alpha) {
		// The Laplace transform of the stable law, from which the paper's Weibull envelope follows.
		return envelope{slope: slope + h.scale()*math.Gamma(2-alpha)/(alpha-1)*math.Pow(-theta, alpha)}
	}
	// Otherwise Bennett's inequality, since one source can stray from its mean by no more than reach.
	reach := h.peak * window * h.on
	if theta > 0 {
		reach = h.peak * window * (1 - h.on)
		if alpha > 0 {
			reach = min(reach, h.peak*h.MeanOn)
		}
	}
	x := math.Abs(theta) * reach
	growth := 0.5 + x/5
	if x > 1e-3 {
		growth = (math.Expm1(x) - x) / (x * x)
	}
	return envelope{slope: slope + h.count*theta*theta*growth*h.variancePerSecond(window)}
}

// variancePerSecond bounds the variance of one source's work in a time, over that time.
func (h *heavy) variancePerSecond(t float64) float64 {
	// memory is the integral up to t of the chance that the period in progress lasts so much longer.
	memory := func(mean, alpha float64) float64 {
		if alpha == 0 {
			return min(t, mean)
		}
		shortest := mean * (alpha - 1) / alpha
		return min(t, shortest*(1+(math.Pow(max(1, t/shortest), 2-alpha)-1)/(alpha*(2-alpha))))
	}
	return 2 * h.peak * h.peak * h.on * (1 - h.on) * ((1-h.on)*memory(h.MeanOn, h.OnTailIndex) + h.on*memory(h.MeanOff, h.OffTailIndex))
}
