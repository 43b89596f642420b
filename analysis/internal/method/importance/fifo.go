package importance

import (
	"math"

	"github.com/sojourn-operator/sojourn/analysis/internal/sim/source"
)

// advance sends the packets up to a time.
func (r *run) advance(end float64) {
	for {
		switch hasArrival := r.cruise(end); {
		case r.now >= end:
			return
		case !hasArrival:
			r.retilt()
		case len(r.ticks) > 0 && r.ticks[0].at <= r.now:
			r.arrive(r.ticks[0].group, 0)
			r.ticks = r.ticks[1:]
		default:
			r.arrive(-1, 0)
		}
	}
}

// holds reports whether at least so many packets are present.
func (r *run) holds(packets int) bool {
	return packets <= r.admitted && (packets == 0 || r.departures[(r.admitted-packets)&(len(r.departures)-1)] > r.service)
}

func (r *run) dropChance() float64 {
	if !r.holds(r.firstDrop) {
		return 0
	}
	if r.firstDrop == r.full {
		return 1
	}
	return r.Link.DropChance(r.present())
}

func (r *run) present() int {
	r.left = max(r.left, r.admitted-r.full)
	for r.left < r.admitted && !r.holds(r.admitted-r.left) {
		r.left++
	}
	return r.admitted - r.left
}

// arrive offers a packet of a group, or a Poisson one if that is negative. A size of zero is yet to be
// drawn. What a dropped packet was cannot matter to the queue, so it is drawn by nature.
func (r *run) arrive(group int, size float64) {
	r.packets++
	drop := r.dropChance()
	r.offered, r.dropChances = r.offered+1, r.dropChances+drop
	law, dropped := r.law, drop == 1
	if drop > 0 && drop < 1 {
		odds := r.stages[r.arriving].odds
		total := drop + (1-drop)*odds
		dropped = r.Uniform()*total < drop
		if !dropped {
			total /= odds
		}
		r.logRatio += math.Log(total)
	}
	switch {
	case dropped && group < 0:
		group, law = source.Pick(r.poisson, r.Uniform()*r.rate), &r.laws[0]
		r.logRatio += math.Log(r.rate / r.tiltedRate)
	case dropped:
		law = &r.laws[0]
	case group < 0:
		group = r.unclocked[r.Among(r.tilted, r.tiltedRate)]
		r.logRatio -= r.eta
	case size == 0:
		r.logRatio += law.logMoment[group]
	}
	start := r.last
	if start < r.service {
		start = r.service
	}
	switch {
	case size > 0:
	case r.arriving > 0 && !dropped && r.waiting.theta > law.theta:
		size = r.straddlingSize(law, group, -start)
	default:
		size = law.sizes[group].Draw(r.Random)
		r.logRatio -= law.theta * size
	}
	if r.now >= -r.measured && r.flows[group].measured {
		r.measure(drop, start+size)
	}
	switch {
	case dropped:
		r.dropped++
		return
	case start > 0:
		r.waitingWork, r.waitingPackets = r.waitingWork+size, r.waitingPackets+1
	default:
		r.earlyWork, r.residual = r.earlyWork+size, start+size
	}
	r.idle, r.last = r.idle+start-r.last, start+size
	if r.admitted == len(r.departures) && r.admitted <= r.deepest {
		r.departures = append(r.departures, r.departures...)
	}
	r.departures[r.admitted&(len(r.departures)-1)] = r.last
	r.admitted++
	if r.arriving > 0 && r.last > r.stages[r.serving+1].fromService {
		r.retilt()
	}
}

// straddlingSize draws a packet whose service starts some work before time 0. What is left of it then
// delays the packet at time 0 as those that wait do, so it may follow their law, the more often the nearer it is.
func (r *run) straddlingSize(own *law, group int, ahead float64) float64 {
	more := r.waiting.theta - own.theta
	odds := math.Exp(r.waiting.logMoment[group] - own.logMoment[group] - more*ahead)
	law := own
	if r.Uniform()*(1+odds) < odds {
		law = r.waiting
	}
	size := law.sizes[group].Draw(r.Random)
	r.logRatio += math.Log((1+odds)/(1+math.Exp(more*(size-ahead)))) - own.theta*size
	return size
}
