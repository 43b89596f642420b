package importance

import (
	"math"

	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/cumulant"
)

// evenSpread are the middles of the quarters of a uniform law whose deviation is 1.
var evenSpread = [...]float64{-1.3, -0.433, 0.433, 1.3}

// clockedGain returns what each mean arrival of a periodic or on-off source adds to the logarithm of a window's mean weight, if an
// arrival weighs exp(logZ). Its phase rounds the time that it is on to whole arrivals. An on-off source is on for only a part of the
// window, and a random part, so it is rounded even in a window that is a whole number of spacings.
func (g *group) clockedGain(length, logZ float64) float64 {
	gainAt := func(timeOn float64) float64 { return cumulant.Rounded(timeOn/g.Spacing, logZ) / (timeOn / g.Spacing) }
	if len(g.Rates) == 1 {
		return gainAt(length)
	}
	usual, spread := g.timeOn(length)
	var sum float64
	for _, deviations := range evenSpread {
		sum += gainAt(usual + deviations*spread)
	}
	return sum / float64(len(evenSpread))
}

// timeOn returns how long an on-off source is on in a window, as the mean over its arrivals, and about how far that varies.
// The variance is that of the integral of a two-state Markov chain (Cox and Miller 1965, "The Theory of Stochastic Processes").
func (g *group) timeOn(length float64) (usual, spread float64) {
	on, switching := g.Law[1], g.Jumps[0][1]+g.Jumps[1][0]
	variance := 2 * on * (1 - on) / switching * max(0, length+math.Expm1(-switching*length)/switching)
	usual = min(length, on*length+variance/(on*length))
	// Twice the spread must stay within the window.
	return usual, min(math.Sqrt(variance), (length-usual)/2, usual/2)
}

// A trains is what a clocked group sends in some length of time: so many packets, from sources of which so many never switch.
type trains struct{ length, packets, steady float64 }

func (w *window) trains(group int) trains { return trains{w.length, w.packets[group], w.steady[group]} }

// rounded returns about what the phases of some trains add to the logarithm of their mean weight under a law. k is the group's place.
func (g *group) rounded(t trains, l *law, k int) float64 {
	each := t.length / g.Spacing
	_, part := math.Modf(each)
	sum := t.steady * (math.Log1p(part*l.excess[k]) - part*l.logMoment[k])
	if len(g.Rates) > 1 {
		switched := min(float64(g.Count), 2*g.Jumps[1][0]*t.packets*g.Spacing)
		sum += min(switched*l.rounding[k], max(0, t.packets-t.steady*each)*(l.excess[k]-l.logMoment[k]))
	}
	return sum
}

// shifted returns what a cause's exponent gains where the packets that wait weigh less than the early ones. The exponent takes the two
// parts of a window as one, in which a phase that moves a packet from one part to the other changes nothing. With weights
// exp(a) and exp(b), it changes the exponent by 1 - (exp(b)-1)/(exp(a)-1) of what it would if the second part had no weight.
func (o *conditional) shifted(c *cause) (sum float64) {
	if c.present == 0 || c.window.length == 0 {
		return 0
	}
	early := &o.laws[c.early]
	for k := range o.flows {
		g := &o.flows[k]
		a, b := early.logMoment[k], o.laws[c.waiting].logMoment[k]+c.eta
		if !g.isClocked() || a <= max(0, b) {
			continue
		}
		whole, near := c.window.trains(k), o.mixed.trains(k)
		if near.length > whole.length/2 { // they come sooner than by nature, and gain most if they take half the window
			near = trains{whole.length / 2, whole.packets / 2, o.steadyFor(g, whole.length/2)}
		}
		far := trains{whole.length - near.length, max(0, whole.packets-near.packets), o.steadyFor(g, whole.length-near.length)}
		gain := g.rounded(near, early, k) + g.rounded(far, early, k) - g.rounded(whole, early, k)
		sum += (1 - math.Expm1(b)/math.Expm1(a)) * max(0, gain)
	}
	return sum
}

// steadyFor returns the mean number of a clocked group's sources that send for some length of time without a break.
func (o *conditional) steadyFor(g *group, length float64) float64 {
	sending := o.start[g.first+len(g.Rates)-1]
	if len(g.Rates) == 1 {
		return sending
	}
	return sending * math.Exp(-g.Jumps[1][0]*length)
}
