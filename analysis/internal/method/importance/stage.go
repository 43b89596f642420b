package importance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A stage is part of a run. Packets that arrive in it come exp(logRate) times as often as by nature, and
// are admitted at odds times the natural odds. Those whose service starts in it follow its law.
type stage struct {
	// from is its start, in time and in the link's work.
	from, fromService float64
	logRate, odds     float64
	law               *law
	// perPacket is the logarithm of the mean weight of a packet of the mix under the law.
	perPacket float64
}

// plan lays out the stages of a cause: nature, the tilts, the packets that wait at time 0, and an end.
func (r *run) plan(c *cause) {
	r.stages = append(r.stages[:0], stage{odds: 1})
	if c.climb.count == 0 {
		r.stages = append(r.stages, stage{-c.window.length, -c.window.service, c.perPacket, 1, &r.laws[c.early], c.perPacket})
	}
	for b := c.climb.count - 1; b >= 0; b-- {
		p := c.climb.pieces[b]
		place := r.placeOf(p.eta)
		r.stages = append(r.stages, stage{-min(p.since, c.window.length), -p.service, math.Log1p(p.admit * math.Expm1(p.eta)), math.Exp(p.eta), &r.laws[place], r.logPerPacket(place)})
	}
	r.waiting = &r.laws[c.waiting]
	waiting := stage{law: r.waiting, perPacket: c.perPacket - c.eta}
	if c.climb.count > 0 {
		waiting.perPacket = r.logSizeMoment(c.waiting)
	}
	r.stages = append(r.stages, waiting, stage{fromService: math.Inf(1)})
}

func (r *run) drawTicks(c *cause) {
	first, last, waiting := r.stages[1], r.stages[len(r.stages)-3], r.stages[len(r.stages)-2]
	t := phaseTilt{far: -first.from}
	if c.present > 0 {
		// The packets that wait at time 0 came in about the time that so many take under the tilt.
		k := slices.IndexFunc(r.windows, func(w window) bool { return floats.Sum(w.packets)*math.Exp(last.logRate) >= c.present })
		t.near = t.far
		if k > 0 {
			t.near = min(t.far, r.windows[k].length*(c.present-1)/floats.Sum(r.windows[k].packets)/math.Exp(last.logRate))
		}
	}
	var logRate float64 // the mean over the stages
	for i, s := range r.stages[1 : len(r.stages)-2] {
		logRate += s.logRate * (r.stages[i+2].from - s.from) / max(t.far, math.SmallestNonzeroFloat64)
	}
	r.clock.ticks = r.clock.ticks[:0]
	for i := range r.flows {
		if r.flows[i].isClocked() {
			t.nearWeight, t.farWeight = math.Exp(waiting.law.logMoment[i]-waiting.perPacket+logRate), math.Exp(first.law.logMoment[i]-first.perPacket+logRate)
			r.logRatio += r.clock.add(r.environment, i, r.memory, r.measured, t)
		}
	}
	r.ticks = r.clock.ticks
}

// retilt sets the rates, after a change of state or of stage.
func (r *run) retilt() {
	r.law, r.eta = &r.laws[0], 0
	if r.arriving > 0 {
		r.serving = max(r.serving, r.arriving)
		for r.last > r.stages[r.serving+1].fromService {
			r.serving++
		}
		r.law, r.eta = r.stages[r.serving].law, r.stages[r.arriving].logRate-r.stages[r.serving].perPacket
	}
	r.rate, r.tiltedRate = 0, 0
	factor := math.Exp(r.eta)
	for k, i := range r.unclocked {
		r.rate, r.tiltedRate = r.rate+r.poisson[i], r.tiltedRate+r.poisson[i]*(1+r.law.excess[i])*factor
		r.tilted[k] = r.tiltedRate
	}
	r.gap = 1 / r.tiltedRate
}
