package importance

import (
	"math"
	"sync"

	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/sizes"
	"github.com/sojourn-operator/sojourn/analysis/internal/sim/source"
)

// A law weighs a packet by exp(θ·size). Its lists are by group.
type law struct {
	theta float64
	// excess and logMoment hold E[exp(θ·size)] - 1, and the logarithm of the mean itself. rounding is what
	// a source adds to a cumulant, on average, by sending whole packets.
	excess, logMoment, rounding []float64
	// sizes holds the tilted sizes. tables makes them quicker to draw, for the few laws that runs follow.
	sizes  []source.Sizes
	tables func() []*source.Table
}

// thetaStep, on a logarithmic scale, misses the least exponent by under 1% of it.
const thetaStep = 0.17

// newLaws returns nature's law, and then those of values of θ that are a fixed ratio apart.
func newLaws(p *problem) []law {
	laws := []law{newLaw(p, 0)}
	for x := p.thetas.Low; x < p.thetas.High; x += thetaStep {
		laws = append(laws, newLaw(p, p.thetas.Theta(x)))
	}
	return laws
}

func newLaw(p *problem, theta float64) law {
	l := law{theta: theta}
	for i := range p.flows {
		logZ, size := sizes.LogMoment(p.flows[i].Size, theta), sizes.Tilted(p.flows[i].Size, theta)
		l.excess, l.logMoment = append(l.excess, math.Expm1(logZ)), append(l.logMoment, logZ)
		l.rounding = append(l.rounding, rounding(logZ, math.Expm1(logZ)))
		l.sizes = append(l.sizes, source.NewSizes(size))
	}
	l.tables = sync.OnceValue(func() (tables []*source.Table) {
		for _, own := range l.sizes {
			tables = append(tables, source.NewTable(own))
		}
		return tables
	})
	return l
}

// rounding averages by Simpson's rule, over a fraction of a packet that adds nothing at either end.
func rounding(logZ, excess float64) float64 { return (math.Log1p(excess/2) - logZ/2) * 2 / 3 }
