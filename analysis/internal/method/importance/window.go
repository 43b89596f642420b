package importance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A window is a time before 0, with what the environment brings in it.
type window struct {
	index           int
	length, service float64
	// packets is the number expected, by group. steady is the sources of a clocked group that never switch.
	packets, steady []float64
	// excess is the expected work less the service, and variance that of the work.
	excess, variance float64
}

// logStillFull bounds, by Bernstein's inequality, the chance that a queue of packets of some size loses
// no more than some work in the window.
func (w *window) logStillFull(spare, size float64) float64 {
	short := max(0, -spare-w.excess)
	return -short * short / 2 / (w.variance + (short+size)*size)
}

// layWindows makes one window for each cell, after an empty one.
func (o *conditional) layWindows(m *mixture) {
	count := len(m.times) - m.shortest
	o.windows = o.windows[:min(count, len(o.windows))]
	for len(o.windows) < count {
		o.windows = append(o.windows, window{index: len(o.windows), packets: make([]float64, len(o.flows)), steady: make([]float64, len(o.flows))})
	}
	for k := range o.windows {
		w, spent := &o.windows[k], o.occupancy(0)
		w.length = 0
		if k > 0 {
			w.length, spent = o.peakTimes[m.shortest+k-1], o.peak(m.shortest+k-1)
		}
		w.service, w.excess, w.variance = floats.Dot(o.link.of(spent), o.link.Rates), floats.Dot(spent, o.drifts), 0
		for i := range o.flows {
			g := &o.flows[i]
			w.packets[i] = floats.Dot(g.of(spent), g.Rates)
			if !g.isClocked() {
				w.variance += w.packets[i] * g.square
				continue
			}
			w.steady[i] = o.steadyFor(g, w.length)
			w.variance += w.packets[i]*(g.square-g.mean*g.mean) + float64(g.Count)*g.mean*g.mean/4
		}
	}
}

// mixOf sets the mix to the groups' shares of about the last so many packets.
func (o *conditional) mixOf(packets int) {
	k := slices.IndexFunc(o.windows, func(w window) bool { return floats.Sum(w.packets) >= float64(max(1, packets)) })
	if k < 0 {
		k = len(o.windows) - 1
	}
	w, nearer := &o.windows[k], &o.windows[max(0, k-1)]
	beyond := max(0, floats.Sum(w.packets)-float64(max(1, packets))) / max(1e-200, floats.Sum(w.packets)-floats.Sum(nearer.packets))
	o.mixed.length, o.mixed.steady, o.mixed.packets = w.length-beyond*(w.length-nearer.length), w.steady, o.mixed.packets[:0]
	for i, n := range w.packets {
		o.mixed.packets = append(o.mixed.packets, n-beyond*(n-nearer.packets[i]))
	}
	o.mix = append(o.mix[:0], o.mixed.packets...)
	floats.AddConst(1e-200, o.mix) // for a window with no packets
	floats.Scale(1/floats.Sum(o.mix), o.mix)
	for i := range o.perPacket {
		o.perPacket[i] = -1
	}
}

// logSizeMoment returns the logarithm of the mean weight that a law gives one packet of the mix. It takes the packets' flows to be
// independent, which for clocked flows errs toward a higher bound.
func (o *conditional) logSizeMoment(i int) float64 {
	return math.Log1p(floats.Dot(o.mix, o.laws[i].excess))
}

// logPerPacket returns the η at which weighing every packet of the mix by exp(η) costs as much as a law does.
func (o *conditional) logPerPacket(i int) float64 {
	switch {
	case o.perPacket[i] >= 0:
	case !slices.ContainsFunc(o.flows, func(g group) bool { return g.isClocked() }):
		o.perPacket[i] = o.logSizeMoment(i)
	default:
		o.perPacket[i] = o.evenWeight(i)
	}
	return o.perPacket[i]
}

// evenWeight is logPerPacket for a mix with clocked flows. The logarithm of the cost is nearly straight in that of η, so few secants find it.
func (o *conditional) evenWeight(place int) float64 {
	// The exponent has η times the packets in it, and needs about two digits.
	const precision, mostSecants = 0.02, 12
	l := &o.laws[place]
	low, high := slices.Min(l.logMoment), slices.Max(l.logMoment)
	wanted := o.arrivals(&o.mixed, l)
	eta := min(max(o.logSizeMoment(place), low), high)
	if high == low || wanted == 0 {
		return eta
	}
	var step, lastGap float64
	for i := range mostSecants {
		gap, slope := math.Log(wanted/o.evenCost(eta)), 1+eta/2
		if i > 0 {
			slope = max(1, (lastGap-gap)/step)
		}
		next := min(max(eta*math.Exp(gap/slope), low), high)
		if math.IsNaN(next) { // a cost has overflowed, and any η between the two is still a valid tilt
			break
		}
		step, lastGap, eta = math.Log(next/eta), gap, next
		if math.Abs(gap) < precision || step == 0 { // a short step alone proves nothing, as the first slope is that of Poisson packets
			break
		}
	}
	return eta
}

// evenCost returns the arrivals of the mix under a law that weighs every packet by exp(η).
func (o *conditional) evenCost(eta float64) float64 {
	excess := math.Expm1(eta)
	added := rounding(eta, excess)
	for k := range o.flows {
		o.even.logMoment[k], o.even.excess[k], o.even.rounding[k] = eta, excess, added
	}
	return o.arrivals(&o.mixed, &o.even)
}

// cumulant returns about log E[exp(θ(work - service))] for a window of this environment.
func (o *conditional) cumulant(w *window, i int) float64 {
	return o.arrivals(w, &o.laws[i]) - o.laws[i].theta*w.service
}

// arrivals returns about the logarithm of the mean weight of a window's packets under a law.
func (o *conditional) arrivals(w *window, l *law) (sum float64) {
	for k := range o.flows {
		g := &o.flows[k]
		if !g.isClocked() {
			sum += w.packets[k] * l.excess[k]
			continue
		}
		own := w.trains(k)
		if g == o.sender { // its last packet was a whole spacing ago
			_, part := math.Modf(w.length / g.Spacing)
			own.steady, own.packets = max(0, own.steady-1), max(0, own.packets-part)
		}
		sum += own.packets*l.logMoment[k] + g.rounded(own, l, k)
	}
	return sum
}
