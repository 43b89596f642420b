package importance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/cumulant"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/loop"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/sizes"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/roots"
)

// A tilt weighs the paths of the chains by exp(∫ gain·rate dt), over a window that ends at time 0.
// In its near part, the packets that are still present at time 0 arrive; in its far part, the work
// that keeps them there.
type tilt struct {
	near, far float64
	// A packet weighs exp(eta) in the near part, and exp(theta·size) in the far part.
	theta, eta float64
	// nearGains and farGains are by group. aheadGain is the link's, from time 0 to the deadline.
	nearGains, farGains []float64
	aheadGain           float64
	// rates are the states' rates as the tilt takes them, and then those of the higher classes.
	rates []float64
	// logBound is about the logarithm of the Chernoff bound of its event in its window.
	logBound float64
	// level is about the work by which the window must exceed its mean.
	level float64
	// laid means that its parts end at the mixture's times, and are no longer searched for.
	laid bool
}

// A fitter finds the tilts with the least Chernoff bounds.
type fitter struct {
	*problem
	cumulant.Calculator
	// at and logEta are where the last searches ended, and so where the next begin.
	at, logEta float64
	// level is the threshold of the event being fitted.
	level float64
	// above fits the higher classes.
	above *fitter
}

func newFitter(p *problem) *fitter {
	f := &fitter{problem: p}
	if p.higher != nil {
		f.above = newFitter(p.higher)
	}
	return f
}

// The searches are on logarithmic scales. An exponent is quadratic at its least, so missing that by
// 10% loses 1% of it.
const (
	searchWidth             = 0.1
	leastLogEta, mostLogEta = -20, 4
	// nearSections golden sections find the near part's length to 3%, from a range of 4,000 to 1.
	nearSections, nearRange = 12, 4096
)

func (f *fitter) newTilt(far float64, rates []float64) *tilt {
	return &tilt{far: far, level: f.level + max(0, f.capacity-f.load)*far, rates: rates, nearGains: make([]float64, len(f.groups)), farGains: make([]float64, len(f.groups))}
}

// weigh sets a tilt's gains: θ on the work of the far part, η on the packets of the near part, and -θ on
// the service of both.
func (f *fitter) weigh(t *tilt, theta, eta float64) {
	t.theta, t.eta = theta, eta
	f.weighFlows(t)
	t.nearGains[len(f.flows)], t.farGains[len(f.flows)] = -theta, -theta
}

// weighFlows sets the flows' gains. Those of a clocked flow hold only for the lengths that the parts then have.
func (f *fitter) weighFlows(t *tilt) {
	gain := func(g *group, logZ, length float64) float64 {
		if g.Loop != nil {
			return 0
		}
		logZ = g.OfArrival(logZ)
		if g.isClocked() && length > 0 {
			return g.clockedGain(length, logZ)
		}
		return math.Expm1(logZ)
	}
	for i := range f.flows {
		g := &f.flows[i]
		t.nearGains[i], t.farGains[i] = gain(g, t.eta, t.near), gain(g, sizes.LogMoment(g.Size, t.theta), t.far-t.near)
	}
}

// logMoment returns the logarithm of the mean of a tilt's weight.
func (f *fitter) logMoment(t *tilt) (sum float64) {
	for i := range f.groups {
		g := &f.groups[i]
		if g.Loop != nil {
			sum += float64(g.Count) * g.loopMoment(loop.Anyone, t)
			continue
		}
		rates, h := g.of(t.rates), f.Ones(len(g.Rates))
		own := f.Grow(h, g.Back, rates, t.farGains[i], t.far-t.near) + f.Grow(h, g.Back, rates, t.nearGains[i], t.near)
		if g == f.link && t.aheadGain != 0 {
			past := slices.Clone(h)
			h = f.Ones(len(h))
			own += f.Grow(h, g.Jumps, rates, t.aheadGain, f.delay)
			floats.Mul(h, past)
		}
		sum += float64(g.Count) * (own + math.Log(floats.Dot(g.start, h)))
	}
	if f.above != nil && !t.laid {
		sum += f.higherMoment(t)
	}
	return sum + f.blocker.logMoment(t.theta)
}

// leastOverTheta leaves whatever exponent sets at its least, which it returns.
func (f *fitter) leastOverTheta(exponent func(theta float64) float64) float64 {
	f.at, _ = roots.Minimum(func(x float64) float64 { return exponent(f.thetas.Theta(x)) }, f.at, f.thetas.Low, f.thetas.High, searchWidth)
	return exponent(f.thetas.Theta(f.at))
}

// late fits the event that a window's work outlasts the deadline.
func (f *fitter) late(window float64, rates []float64) *tilt {
	t := f.newTilt(window, rates)
	t.logBound = f.leastOverTheta(func(theta float64) float64 {
		f.weigh(t, theta, 0)
		t.aheadGain = -theta
		if f.clumped {
			return f.logMoment(t) + f.clumpTerms(t, theta*f.delay*f.capacity) - theta*f.Link.Burst
		}
		return f.logMoment(t) + f.ownMoment(theta)
	})
	return t
}

// crowded fits the event that the work of a window leaves some packets behind the one in service. It
// is the likeliest, over the length of the near part, of the bounds that are least over θ and η.
// It returns nil if that is surely below a floor.
func (f *fitter) crowded(window float64, rates []float64, behind, logFloor float64) *tilt {
	t := f.newTilt(window, rates)
	// exponent is given the logarithm of a waiting packet's weight. With clumps, the one at time 0 has one too.
	exponent := func(each float64) float64 {
		if !f.clumped {
			return f.logMoment(t) - behind*each
		}
		level := (behind + min(1, math.Ceil(f.senderRate))) * each
		return f.logMoment(t) + f.clumpTerms(t, level) - level - t.theta*f.Link.Burst
	}
	// No mix of packets is lighter than the lightest flow's, or than a recording's least packet.
	t.logBound = f.leastOverTheta(func(theta float64) float64 {
		f.weigh(t, theta, 0)
		lightest := math.Inf(1)
		for i := range f.flows {
			if g := &f.flows[i]; g.IsRecorded() {
				lightest = min(lightest, theta*g.Size[0].Mean)
			} else {
				lightest = min(lightest, sizes.LogMoment(g.Size, theta))
			}
		}
		return exponent(lightest)
	})
	if t.logBound < logFloor {
		return nil
	}
	if f.above == nil && !slices.ContainsFunc(f.flows, func(g group) bool {
		return !slices.Equal(g.Size, f.flows[0].Size) || f.clumped && !sizes.IsFixed(g.Size)
	}) {
		return t
	}
	bound := func(logNear float64) (least float64) {
		t.near = min(window, math.Exp(logNear))
		given := func(logEta float64) float64 {
			return f.leastOverTheta(func(theta float64) float64 {
				f.weigh(t, theta, math.Exp(logEta))
				return exponent(math.Exp(logEta))
			})
		}
		f.logEta, _ = roots.Minimum(given, f.logEta, leastLogEta, mostLogEta, searchWidth)
		return given(f.logEta)
	}
	logNear, _ := roots.Maximum(bound, math.Log(min(window, (behind+1)/f.packetRate)/nearRange), math.Log(window), nearSections)
	t.logBound = bound(logNear)
	return t
}

// slowed adds to the tilt of a full queue a link that then takes past the deadline to clear it.
func (f *fitter) slowed(t *tilt, packets float64) *tilt {
	before := f.logMoment(t)
	ahead := *f
	t.logBound += ahead.leastOverTheta(func(theta float64) float64 {
		var heaviest float64
		for i := range f.flows {
			if g := &f.flows[i]; g.IsRecorded() {
				heaviest = max(heaviest, theta*g.Size[len(g.Size)-1].Mean)
			} else {
				heaviest = max(heaviest, sizes.LogMoment(g.Size, theta))
			}
		}
		t.aheadGain = -theta
		return f.logMoment(t) - before + packets*heaviest + f.ownMoment(theta)
	})
	return t
}

// dominance is the change in the exponent past which one source's stay in one state sets θ by itself.
// A factor of e² is where tests against the exact methods start to need a second tilt.
const dominance = 2

// withoutDominantState returns a tilt's rates with the state that moves its exponent most made as mild as the next.
// A rare and violent state holds θ down, so that the tilt seldom leads to any milder way of missing the
// objective, however much likelier. It returns nil if no state is that violent, and otherwise also the
// mean number of sources in that state.
func (f *fitter) withoutDominantState(t *tilt) (rates []float64, sources float64) {
	most := float64(dominance)
	for i := range f.groups {
		g := &f.groups[i]
		own := g.of(t.rates)
		gain := max(math.Abs(t.farGains[i]), math.Abs(t.nearGains[i]))
		levels := slices.Compact(slices.Sorted(slices.Values(own)))
		window := t.far
		if g == f.link {
			gain, window = max(gain, -t.aheadGain), window+f.delay
		} else {
			slices.Reverse(levels)
		}
		if len(levels) == 1 {
			continue
		}
		state, excess := slices.Index(own, levels[0]), gain*math.Abs(levels[0]-levels[1])
		stay := min(window, 1/max(0, floats.Sum(g.Jumps[state])-excess))
		if excess*stay > most && float64(g.Count)*g.Law[state] < 1 {
			rates, sources, most = slices.Clone(t.rates), float64(g.Count)*g.Law[state], excess*stay
			for s, rate := range own {
				if rate == levels[0] {
					g.of(rates)[s] = levels[1]
				}
			}
		}
	}
	if rates == nil && f.above != nil {
		if milder, sources := f.above.withoutDominantState(f.higherTilt(t)); milder != nil {
			return slices.Concat(t.rates[:len(f.rates)], milder), sources
		}
	}
	return rates, sources
}

// A tilt that must overcome odds worse than seldom makes a stay last its whole window. One that ends
// a third of the way before time 0 then comes a tenth as often, or less.
const seldom = 1e-3

// shifts are numbers of windows. They leave from 0.2 to 1.8 times a stay's length after it.
var shifts = [...]int{1, 2, 4, 6}

// endedBursts returns tilts toward a burst that is over, and whose work is still there at time 0. It lasts
// the first of the windows, and is moved back to the start of later ones.
func (f *fitter) endedBursts(e event, windows, rates []float64) (tilts []*tilt) {
	burst := f.newTilt(windows[0], rates)
	burst.logBound = math.Log(e.chance) + f.leastOverTheta(func(theta float64) float64 {
		f.weigh(burst, theta, 0)
		if f.clumped {
			return f.logMoment(burst) + f.clumpTerms(burst, theta*f.threshold(e)) - theta*f.threshold(e)
		}
		return f.logMoment(burst) - theta*f.threshold(e)
	})
	clear(burst.nearGains)
	for _, shift := range shifts {
		if shift < len(windows)-1 {
			moved := *burst
			moved.near, moved.far = windows[shift]-windows[0], windows[shift]
			tilts = append(tilts, &moved)
		}
	}
	return tilts
}
