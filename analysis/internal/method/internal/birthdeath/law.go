package birthdeath

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/drops"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/kernel"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Law is mass on the levels from Low up to but not including High. Each phase's levels lie side
// by side, so that sweeps vectorise however few phases there are.
type Law struct {
	Phases, Low, High int
	// Level n of phase p is Data[p*Stride + n - Base]. Outside the window, Data is zero.
	Base, Stride int
	Data         []float64
}

// NewLaw returns a law of zeros.
func NewLaw(phases, low, high int) *Law {
	return &Law{Phases: phases, Low: low, High: high, Base: low, Stride: high - low, Data: make([]float64, phases*(high-low))}
}

// Index returns the place in Data of a phase and level.
func (l *Law) Index(phase, level int) int { return phase*l.Stride + level - l.Base }

// Span returns the levels from low up to high of one phase.
func (l *Law) Span(phase, low, high int) []float64 {
	return l.Data[l.Index(phase, low):l.Index(phase, high)]
}

// Row returns the window of one phase.
func (l *Law) Row(phase int) []float64 { return l.Span(phase, l.Low, l.High) }

// Level returns the mass on one level.
func (l *Law) Level(n int) float64 {
	var sum float64
	for p := range l.Phases {
		sum += l.Data[l.Index(p, n)]
	}
	return sum
}

// Above returns the mass above a level.
func (l *Law) Above(level int) float64 {
	var sum float64
	for p := range l.Phases {
		sum += floats.Sum(l.Span(p, min(max(l.Low, level+1), l.High), l.High))
	}
	return sum
}

// Mass returns the whole mass.
func (l *Law) Mass() float64 { return l.Above(-1) }

// MeanLevel returns the sum of level times mass.
func (l *Law) MeanLevel() float64 {
	var sum float64
	for p := range l.Phases {
		for i, mass := range l.Row(p) {
			sum += float64(l.Low+i) * mass
		}
	}
	return sum
}

// Scale multiplies every mass by a factor, and returns the law.
func (l *Law) Scale(factor float64) *Law {
	for p := range l.Phases {
		floats.Scale(factor, l.Row(p))
	}
	return l
}

// Clone returns a copy of the window.
func (l *Law) Clone() *Law {
	c := NewLaw(l.Phases, l.Low, l.High)
	c.Add(1, l)
	return c
}

// Cover widens the window to hold the levels from low up to high.
func (l *Law) Cover(low, high int) {
	if l.Low < l.High {
		low, high = min(low, l.Low), max(high, l.High)
	}
	if low < l.Base || high > l.Base+l.Stride {
		spare := (high - low) / 4
		wider := NewLaw(l.Phases, max(min(low, -1), low-spare), high+spare)
		for p := range l.Phases {
			if l.Low < l.High {
				copy(wider.Span(p, l.Low, l.High), l.Row(p))
			}
		}
		*l = *wider
	}
	l.Low, l.High = low, high
}

// Add adds a multiple of another law.
func (l *Law) Add(scale float64, other *Law) { l.AddSeen(scale, other, []float64{1}, 0) }

// AddSeen sums out the flows' phases of another law, each weighted by scale times its shape, and
// adds the rest to the phases from first on.
func (l *Law) AddSeen(scale float64, other *Law, shape []float64, first int) {
	l.Cover(other.Low, other.High)
	inner := other.Phases / len(shape)
	for p := range other.Phases {
		kernel.Axpy(l.Span(first+p%inner, other.Low, other.High), scale*shape[p/inner], other.Row(p))
	}
}

// Seen returns the law over the server's phases that arrivals of the given shape find.
func (l *Law) Seen(shape []float64) *Law {
	seen := NewLaw(l.Phases/len(shape), l.Low, l.High)
	seen.AddSeen(1, l, shape, 0)
	return seen
}

// Admit takes from the law the arrivals that the link drops, and returns their mass.
func (l *Law) Admit(link *queue.Link) (dropped float64) {
	for n := max(l.Low, drops.First(link)); n < l.High; n++ {
		chance := link.DropChance(n)
		for p := range l.Phases {
			mass := &l.Data[l.Index(p, n)]
			dropped += *mass * chance
			*mass *= 1 - chance
		}
	}
	return dropped
}

// Trim narrows the window to the levels that hold more than cut, and returns the mass removed.
func (l *Law) Trim(cut float64) (removed float64) {
	remove := func(n int) bool {
		mass := l.Level(n)
		if mass > cut {
			return false
		}
		for p := range l.Phases {
			l.Data[l.Index(p, n)] = 0
		}
		removed += mass
		return true
	}
	for l.High-l.Low > 1 && remove(l.High-1) {
		l.High--
	}
	for l.High-l.Low > 1 && remove(l.Low) {
		l.Low++
	}
	return removed
}
