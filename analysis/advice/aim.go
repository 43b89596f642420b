package advice

import (
	"math"

	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/roots"
)

// Near a limit, a simulation's noise hides which side of it a model is on. So a simulated search ends at any estimate whose
// excess is within nearBand below zero, and aims at the middle of that band. With the two errors that are kept in
// hand, such an estimate is about half of the limit or more.
const nearBand, bandMiddle = 0.35, -nearBand / 2

// aim returns the excess that the next analysis should have.
func (s *search) aim() float64 {
	if s.simulated {
		return bandMiddle
	}
	return 0
}

// settle returns the good end of a bracket, once that is within a width of the other, or is near the limit.
// The width is exact until some analysis is simulated.
func (p *probe) settle(b roots.Bracket, exact, simulated float64) float64 {
	if !p.simulated {
		b = b.NarrowUntil(p.excess, exact, func(roots.Bracket) bool { return p.simulated || p.isOver() })
	}
	// An end that stays counts for half each time, so that the other does not creep (Dowell and Jarratt 1971,
	// "A modified regula falsi method for computing the root of an equation").
	below, above, movedGood := p.aim()-b.AtGood, b.AtBad-p.aim(), false
	width := math.Copysign(simulated, b.Bad-b.Good)
	for tries := 0; p.simulated && !p.isOver() && math.Abs(b.Bad-b.Good) > simulated && !p.isNearEnough(b.Good, b.AtGood, width); tries++ {
		part := below / (below + above)
		if !(part > 0 && part < 1) {
			part = 0.5
		}
		least := min(0.5, 0.98*simulated/math.Abs(b.Bad-b.Good))
		x := b.Good + min(max(part, least), 1-least)*(b.Bad-b.Good)
		if guided, found := p.guided(stretch{from: b.Good, to: b.Bad, step: math.Inf(1), width: simulated}); found {
			x = guided
		}
		y := p.excess(x)
		if tries > 0 && movedGood == (y <= 0) {
			below, above = below/2, above/2
		}
		movedGood = y <= 0
		if movedGood {
			b.Good, b.AtGood, below = x, y, p.aim()-y
		} else {
			b.Bad, b.AtBad, above = x, y, y-p.aim()
		}
	}
	return b.Good
}

// guided returns the point inside a stretch that the guide expects to be in the middle of the band. It places that to a small part of the width.
func (p *probe) guided(s stretch) (x float64, found bool) {
	const finer = 10
	s.width /= finer
	x, found = p.propose(p.watched(), s, bandMiddle)
	return x, found && x != s.from && x != s.to
}

// isNearEnough reports whether a point that has some excess ends a search: it is at the limit, or a width further would be past it.
func (p *probe) isNearEnough(x, excess, width float64) bool {
	return p.isAtLimit(excess) || excess <= 0 && p.leastAt(x+width, x) > 0
}

// isAtLimit reports whether an excess is that of an estimate within the band. A mere bound there says nothing of how near the limit is.
func (s *search) isAtLimit(excess float64) bool {
	return s.isEstimate[excess] && excess <= 0 && excess > -nearBand
}
