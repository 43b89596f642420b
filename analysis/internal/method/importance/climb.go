package importance

import (
	"cmp"
	"math"
	"slices"
)

// lengthsTried puts one within 1% of the likeliest length, where the exponent is flat.
const lengthsTried = 50

// settled is the part of a window that a climb takes, below which the window's start cannot matter.
const settled = 0.3

// addClimbs adds the causes of an event that lies past the first drop, and returns the highest logScore so far.
// For a delay, each window takes the length at which the climb and the sizes that must make up the rest are likeliest.
func (o *conditional) addClimbs(e event, windows []window, needed, best float64) float64 {
	o.layFlows(windows)
	var s schedule
	var drained float64
	for k := 1; k < len(windows); k++ {
		c := cause{window: &windows[k]}
		// sizeExponent is the exponent of the sizes that make so many packets outlast the deadline.
		sizeExponent := func(length int) (sum float64) {
			if e.late {
				c.waiting, sum = descend(len(o.laws), c.waiting, func(i int) float64 {
					return float64(length)*o.logSizeMoment(i) + o.laws[i].logMoment[o.groupOf[o.sender.first]] - o.laws[i].theta*needed
				})
			}
			return sum
		}
		exponent := func(length int) float64 {
			o.layBands(&s, length)
			o.climber.fit(&s, length, k)
			o.climbs++
			return min(0, s.exponent) + sizeExponent(length)
		}
		length := e.packets
		if e.late {
			// Past the length at which usual sizes are enough, a longer queue is never likelier.
			longest := min(e.packets, int(needed/o.climber.size)+1)
			step := 1 + longest/lengthsTried
			o.likeliest, _ = descend(longest/step+1, min(o.likeliest, longest/step), func(short int) float64 { return -exponent(longest - short*step) })
			length = longest - o.likeliest*step
		}
		c.logScore = min(exponent(length), drained)
		c.climb, c.present, c.logChance = s, float64(length), c.logScore-s.exponent
		if c.logScore > best-unlikely {
			c.early = o.placeOf(s.first().eta)
			o.causes, best = append(o.causes, c), max(best, c.logScore)
		}
		// An earlier overload may have taken the queue higher, and it has drained since.
		spare := max(0, float64(o.highest)-c.present) + drainSlack*c.present + 2
		drained = min(drained, c.window.logStillFull(spare*o.climber.size, o.climber.size))
		// A queue that has had time to settle under overload has forgotten the rest.
		if drained < best-unlikely || s.exponent > math.Inf(-1) && s.first().eta == 0 && s.first().since < settled*c.window.length {
			break
		}
	}
	return best
}

// layBands cuts the lengths up to one into bands.
func (o *conditional) layBands(s *schedule, length int) {
	ramp := float64(max(0, length-o.firstDrop))
	for s.count = 0; ramp > 0 && s.count < rampBands; s.count++ {
		middle := o.firstDrop + int(ramp*(1-(float64(s.count)+0.5)/rampBands))
		s.pieces[s.count].width, s.pieces[s.count].admit = ramp/rampBands, 1-o.Link.DropChance(middle)
	}
	s.pieces[s.count].width, s.pieces[s.count].admit = max(0.5, float64(length-1)-ramp), 1
	s.count++
}

// layFlows counts each window in packets of the mix.
func (o *conditional) layFlows(windows []window) {
	o.mixOf(o.firstDrop)
	var size, square float64
	for i, share := range o.mix {
		size, square = size+share*o.flows[i].mean, square+share*o.flows[i].square
	}
	o.climber = climber{o.climber.flows[:0], size, max(1e-9, square/size/size-1)}
	for k := range windows {
		w := &windows[k]
		f := netFlow{time: w.length, served: w.service / size}
		for i := range o.flows {
			regular := o.regularPackets(w, i)
			f.random, f.regular = f.random+w.packets[i]-regular, f.regular+regular
		}
		o.climber.flows = append(o.climber.flows, f)
	}
}

// cellOf returns the first window that reaches some distance, and how far that lies from the one before.
func (o *conditional) cellOf(at float64) (k int, part float64) {
	k, _ = slices.BinarySearchFunc(o.windows[1:len(o.windows)-1], at, func(w window, at float64) int { return cmp.Compare(w.length, at) })
	return k + 1, (at - o.windows[k].length) / (o.windows[k+1].length - o.windows[k].length)
}

// regularPackets returns those of a group's that are evenly spaced in a window. Only a clocked source's
// rounding is random, which has a variance of at most 1/4.
func (o *conditional) regularPackets(w *window, group int) float64 {
	g, packets := &o.flows[group], w.packets[group]
	if !g.isClocked() || packets == 0 {
		return 0
	}
	return max(0, packets-max(w.steady[group], packets*g.Spacing/w.length)/4)
}

// placeOf returns the place among the laws of the θ that weighs a packet of the mix most nearly by exp(eta).
func (o *conditional) placeOf(eta float64) int {
	place, _ := descend(len(o.laws), len(o.laws)/2, func(i int) float64 { return math.Abs(o.logPerPacket(i) - eta) })
	return place
}

// climbed returns the exponent of a climb's weight on the run just made: by how much the queue outgrew the
// plan in each piece, less what it owed to being in a milder band than planned, and less the link's idle time.
func (r *run) climbed(c *cause) float64 {
	sum, later := c.logChance, r.marks[0]
	for _, p := range c.climb.pieces[:c.climb.count] {
		k, part := r.cellOf(p.since)
		near, far := r.marks[k-1], r.marks[k]
		earlier := sums{length: near.length + part*(far.length-near.length), offered: near.offered + part*(far.offered-near.offered), dropChances: near.dropChances + part*(far.dropChances-near.dropChances)}
		milder, more := (1-p.admit)*(later.offered-earlier.offered)-(later.dropChances-earlier.dropChances), math.Expm1(p.eta)
		sum, later = sum+p.eta*(later.length-earlier.length-p.width)-milder*more/(1+p.admit*more), earlier
	}
	return sum - r.laws[c.early].theta*(r.idle-r.marks[c.window.index].idle)
}
