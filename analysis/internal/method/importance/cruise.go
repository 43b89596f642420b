package importance

import (
	"math"

	"github.com/sojourn-operator/sojourn/analysis/internal/sim/source"
)

// cruise admits plain packets, which are nearly all: those that cannot be dropped, are not measured, and follow the law in force. It has
// the effect of [run.arrive] on each, but adds to the sums only once. It stops at a time, after a packet that changes the law, or at the
// arrival of one that is not plain, which it reports.
func (r *run) cruise(end float64) (hasArrival bool) {
	plainUntil, mostLast, mostAdmitted := r.plainLimits()
	plainUntil = min(plainUntil, end)
	tables, ring, ticks := r.law.tables(), r.departures, r.ticks
	serviceAtZero := r.service - r.speed*r.now
	at, last, admitted := r.now, r.last, r.admitted
	lot := r.stock.Take(r.Random)
	poissonAt := at + lot.Gap*r.gap
	var work, tickMoments float64
	for ; !(last > mostLast); admitted++ {
		isTick := len(ticks) > 0 && ticks[0].at <= poissonAt
		at = poissonAt
		if isTick {
			at = ticks[0].at
		}
		service := serviceAtZero + r.speed*at
		mayDrop := admitted >= r.firstDrop && ring[(admitted-r.firstDrop)&(len(ring)-1)] > service
		if at >= plainUntil || mayDrop || admitted >= mostAdmitted {
			hasArrival = true
			break
		}
		var size float64
		if isTick {
			group := ticks[0].group
			size = r.law.sizes[group].Draw(r.Random)
			tickMoments += r.law.logMoment[group]
			ticks = ticks[1:]
		} else {
			group := r.unclocked[source.Passed(r.tilted, lot.Uniform()*r.tiltedRate)]
			size = tables[group].At(lot.Cell(), r.Random)
			lot = r.stock.Take(r.Random)
			poissonAt += lot.Gap * r.gap
		}
		if last < service {
			last = service
		}
		last += size
		work += size
		ring[admitted&(len(ring)-1)] = last
	}
	packets := admitted - r.admitted
	poisson := packets - (len(r.ticks) - len(ticks))
	r.logRatio += tickMoments - r.eta*float64(poisson) - r.law.theta*work
	r.ticks = ticks
	r.pass(min(at, end))
	if packets > 0 {
		r.addPlain(packets, work, last)
	}
	return hasArrival
}

// plainLimits returns the time from which no packet is plain, and the last departure and the number admitted past which none is.
func (r *run) plainLimits() (until, mostLast float64, mostAdmitted int) {
	until, mostLast, mostAdmitted = -r.measured, math.Inf(1), math.MaxInt
	if r.firstDrop == 0 || r.arriving > 0 && r.waiting.theta > r.law.theta {
		until = math.Inf(-1)
	}
	if r.last <= 0 { // those after it wait at time 0
		mostLast = 0
	}
	if r.arriving > 0 {
		mostLast = min(mostLast, r.stages[r.serving+1].fromService)
	}
	if len(r.departures) <= r.deepest { // the ring must grow
		mostAdmitted = len(r.departures)
	}
	return until, mostLast, mostAdmitted
}

// pass moves the clock on to a time.
func (r *run) pass(to float64) {
	time := to - r.now
	r.now = to
	r.service += r.speed * time
	r.logRatio += (r.tiltedRate - r.rate) * time
}

// addPlain counts some packets that were admitted, and of which the last leaves at a departure.
func (r *run) addPlain(packets int, work, departure float64) {
	r.packets += packets
	r.admitted += packets
	r.offered += float64(packets)
	if r.last > 0 {
		r.waitingWork += work
		r.waitingPackets += float64(packets)
	} else {
		r.earlyWork += work
		r.residual = departure
	}
	r.idle += departure - r.last - work
	r.last = departure
}
