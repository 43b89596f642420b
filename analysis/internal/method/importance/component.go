package importance

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/cumulant"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/loop"
)

// A component is a tilt laid on the mixture's cells.
type component struct {
	*tilt
	// The near and far parts end at these places among the mixture's times.
	nearCell, farCell int
	// Each state earns the weight's exponent nearRewards a second in the near part, and so on.
	nearRewards, farRewards, aheadRewards []float64
	logMoment                             float64
	guide                                 func() *guide
	// With clumps: each loop's window, and how much more often than by nature each group sends at time 0.
	windows []*loop.Window
	favours []float64
	// higher is the same tilt of the higher classes.
	higher *component
}

// A guide holds what is needed to draw paths by a tilt. If h is each state's expected weight from some
// time on, a jump from i to k is h[k]/h[i] times as frequent as it is by nature (Asmussen 2003, "Applied
// Probability and Queues", on Markov-additive processes). Here h is held through each cell at its mean,
// since its value in the middle would all but rule out a burst that starts just inside the window.
// The likelihood ratio is that of what is really drawn, so this costs variance, not bias.
type guide struct {
	// start is each state's chance at time 0, and logRatio the logarithm of its true chance over that.
	start, logRatio []float64
	past, ahead     []steering
}

// A steering gives, for one cell, every state's h, its logarithm, and its rate of leaving.
type steering struct{ h, logH, leave []float64 }

// aheadCells is the number of cells from time 0 to the deadline.
const aheadCells = 16

// leastH keeps a state that a tilt all but rules out from having an infinite rate of leaving.
const leastH = 1e-60

func (f *fitter) newComponent(t *tilt, times []float64) *component {
	c := &component{tilt: t}
	c.farCell, _ = slices.BinarySearch(times, t.far)
	c.nearCell, _ = slices.BinarySearch(times, t.near)
	if c.nearCell > 0 && t.near*t.near < times[c.nearCell]*times[c.nearCell-1] {
		c.nearCell--
	}
	t.near, t.far, t.laid = times[c.nearCell], times[c.farCell], true
	// With the gains of other lengths, its weight would not have a mean of 1, and it would answer for paths that it never draws.
	t.nearGains, t.farGains = slices.Clone(t.nearGains), slices.Clone(t.farGains)
	f.weighFlows(t)
	c.logMoment = f.logMoment(t)
	for i := range f.groups {
		for _, rate := range f.groups[i].of(t.rates) {
			c.nearRewards, c.farRewards = append(c.nearRewards, t.nearGains[i]*rate), append(c.farRewards, t.farGains[i]*rate)
		}
	}
	c.aheadRewards = floats.ScaleTo(make([]float64, len(f.link.Rates)), t.aheadGain, f.link.of(t.rates))
	c.favours = slices.Repeat([]float64{1}, len(f.flows))
	if f.clumped {
		f.weighPackets(c)
	}
	c.guide = sync.OnceValue(func() *guide { return f.newGuide(c, times) })
	return c
}

// leastFavour keeps in sight a group that a tilt all but rules out as the sender.
const leastFavour = 1e-3

// weighPackets readies a component whose weight will count the packets that came, and so must leave out
// what the states' rates lead it to expect of them.
func (f *fitter) weighPackets(c *component) {
	own := f.senderMoment(c.tilt)
	c.logMoment, c.windows = c.logMoment+own, make([]*loop.Window, len(f.flows))
	for i, moment := range f.senderMoments(c.tilt) {
		g := &f.flows[i]
		c.favours[i] = max(leastFavour, math.Exp(moment-own))
		if g.Loop != nil {
			c.windows[i] = g.window(c.near, c.tilt)
		}
		floats.AddScaled(g.of(c.nearRewards), -c.nearGains[i], g.Rates)
		floats.AddScaled(g.of(c.farRewards), -c.farGains[i], g.Rates)
	}
}

func (p *problem) newGuide(c *component, times []float64) *guide {
	var calculator cumulant.Calculator
	ones := func() []float64 { return slices.Repeat([]float64{1}, len(p.rates)) }
	// cross takes h back over one cell, and returns the steering by its mean there, by Simpson's rule.
	cross := func(h []float64, backward bool, length float64, gains []float64) steering {
		mean := slices.Clone(h)
		for _, weight := range []float64{4, 1} {
			for i := range p.groups {
				g := &p.groups[i]
				calculator.Grow(g.of(h), g.direction(backward), g.of(c.rates), gains[i], length/2)
			}
			floats.AddScaled(mean, weight, h)
		}
		return p.steer(mean, backward)
	}
	g, past, ahead := &guide{past: make([]steering, c.farCell)}, ones(), ones()
	for cell := c.farCell - 1; cell >= 0; cell-- {
		gains := c.farGains
		if cell < c.nearCell {
			gains = c.nearGains
		}
		g.past[cell] = cross(past, true, times[cell+1]-times[cell], gains)
	}
	if c.aheadGain != 0 && len(p.link.Rates) > 1 {
		gains := make([]float64, len(p.groups))
		gains[len(p.flows)] = c.aheadGain
		g.ahead = make([]steering, aheadCells)
		for cell := aheadCells - 1; cell >= 0; cell-- {
			g.ahead[cell] = cross(ahead, false, p.delay/aheadCells, gains)
		}
	}
	g.start, g.logRatio = ones(), ones()
	for i := range p.groups {
		group := &p.groups[i]
		start := group.of(g.start)
		for s, chance := range group.start {
			start[s] = chance * max(leastH, group.of(past)[s]*group.of(ahead)[s])
		}
		floats.Scale(1/floats.Sum(start), start)
		for s, chance := range group.start {
			group.of(g.logRatio)[s] = 0
			if start[s] > 0 {
				group.of(g.logRatio)[s] = math.Log(chance / start[s])
			}
		}
	}
	return g
}

func (g *group) direction(backward bool) [][]float64 {
	if backward {
		return g.Back
	}
	return g.Jumps
}

func (p *problem) steer(h []float64, backward bool) steering {
	s := steering{h: make([]float64, len(h)), logH: make([]float64, len(h)), leave: make([]float64, len(h))}
	for state, value := range h {
		s.h[state] = max(leastH, value)
		s.logH[state] = math.Log(s.h[state])
	}
	for i := range p.groups {
		g := &p.groups[i]
		for from, row := range g.direction(backward) {
			g.of(s.leave)[from] = floats.Dot(row, g.of(s.h)) / g.of(s.h)[from]
		}
	}
	return s
}

// logWeight returns the logarithm of the tilt's weight on a path, over its mean.
func (c *component) logWeight(e *environment) float64 {
	near, far := e.occupancy(c.nearCell), e.occupancy(c.farCell)
	sum := -c.logMoment
	for s, reward := range c.farRewards {
		sum += reward*(far[s]-near[s]) + c.nearRewards[s]*near[s]
	}
	for s, reward := range c.aheadRewards {
		sum += reward * e.linkAhead[s]
	}
	return sum
}
