package importance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/drops"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A cause is one event in one window, with the tilt of the packets that makes it likely. A packet whose
// service starts before time 0 weighs exp(θ·size), and one that is still waiting then exp(θ'·size + η).
type cause struct {
	window *window
	// early and waiting are the places of θ and θ' among the laws.
	early, waiting int
	eta            float64
	// perPacket is the logarithm of the mean weight of one packet.
	perPacket float64
	// offset is the part of the exponent that no packet changes, and logScore the logarithm of about
	// the chance that the cause misses the objective.
	offset, logScore float64
	// logChance is the logarithm of what the score has beside its Chernoff bound.
	logChance float64
	// present is about how many packets wait at time 0.
	present float64
	// climb has pieces if the tilt changes on the way. early is then that of the first.
	climb schedule
}

// A conditional is the large-deviation analysis of one environment: how its packets might lead to a miss.
type conditional struct {
	*environment
	laws    []law
	windows []window
	causes  []cause
	// score is about the chance of a miss. certain means that it is 1, so that no packet need be drawn.
	score   float64
	certain bool
	// memory is how long before time 0 a run must start.
	memory float64
	// span is the longest time over which the likely causes let outcomes be averaged, and crowds whether
	// one of them counts packets.
	span   float64
	crowds bool

	// places holds where among the laws each event's last search ended. perPacket caches a mix's moments.
	places []int
	// The mix is that of the window mixed, and even is room for a law that weighs all packets alike.
	mix       []float64
	mixed     window
	even      law
	perPacket []float64
	// likeliest is where the last search for a climb's length ended, and climbs counts those tried.
	likeliest, climbs int
	climber           climber
}

func newConditional(e *environment, laws []law) *conditional {
	return &conditional{environment: e, laws: laws, even: newLaw(e.problem, 0), places: make([]int, len(e.events)), perPacket: make([]float64, len(laws))}
}

const (
	// A cause whose exponent is this far below the likeliest adds under 0.1%, and one this near matters.
	unlikely, likely = 7, 3
	// The work in a window falls this many deviations short with a chance below exp(-8), or 0.03%.
	sureDeviations = 4
	// Drops are averaged over measuredPart of the time that fills the queue. It then rises by that part of
	// its length, which moves an exponent of 20 by 1. The variance may grow by exp(mostUntilted) for it.
	measuredPart, mostUntilted = 0.05, 1.5
	// A cause whose exponent is above -commonExponent comes often enough with no tilt at all.
	commonExponent = 4
	// drainSlack is the part of a buffer by which a queue may have drained, and still count as full.
	drainSlack = 0.1
)

// survey finds the causes of a miss at time 0, or in the measured time after it.
func (o *conditional) survey(m *mixture, measured float64) {
	o.layWindows(m)
	// The most that the queue rises by itself, and the least work that makes some measured packet late.
	rise, needed := 0.0, math.Inf(1)
	for _, t := range slices.Compact([]float64{0, measured / 2, measured}) {
		arrived, served := o.flowAhead(t)
		_, byDeadline := o.flowAhead(t + o.delay)
		rise, needed = max(rise, arrived-served), min(needed, byDeadline-arrived)
	}
	o.causes, o.certain = o.causes[:0], false
	reach, best := o.reach(needed, measured), math.Inf(-1)
	for k, e := range o.events {
		if o.isClimb(e) {
			best = o.addClimbs(e, o.windows[:reach], needed, best)
		} else {
			best = o.addCauses(k, e, o.windows[:reach], rise, needed, best)
		}
	}
	o.causes = slices.DeleteFunc(o.causes, func(c cause) bool { return !(c.logScore > best-unlikely) })
	o.score, o.memory, o.span, o.crowds = math.Exp(best), 0, math.Inf(1), false
	for _, c := range o.causes {
		o.memory = max(o.memory, c.window.length)
		if c.logScore > best-likely {
			// The packets after time 0 are not tilted, so the variance grows with those that the tilt would add.
			part := measuredPart
			if c.logScore-c.logChance < -commonExponent {
				part = min(part, mostUntilted/floats.Sum(c.window.packets)/math.Pow(math.Expm1(c.perPacket), 2))
			}
			o.span = min(o.span, part*c.window.length)
			o.crowds = o.crowds || c.present > 0 && c.waiting == 0 && c.climb.count == 0
		}
	}
	// One more cell lets the queue forget its empty start.
	next, _ := slices.BinarySearch(m.times, o.memory*(1+1e-9))
	o.memory = max(m.times[min(next+1, len(m.times)-1)], measured)
	if o.certain {
		o.score = 1
	}
}

// reach returns how many windows can matter. None does beyond one that surely makes the packet late,
// or surely fills the buffer.
func (o *conditional) reach(needed, measured float64) int {
	lowest, lightest, heaviest := 0.0, math.Inf(1), 0.0
	for i := range o.flows {
		lightest, heaviest = min(lightest, o.flows[i].mean), max(heaviest, o.flows[i].mean)
	}
	_, byDeadline := o.flowAhead(measured + o.delay)
	for k := range o.windows {
		w := &o.windows[k]
		sure := w.excess - sureDeviations*math.Sqrt(w.variance)
		lowest = min(lowest, w.excess)
		if o.objective.Metric == queue.Late && sure > byDeadline || o.objective.Metric == queue.LateDelivered && o.firstDrop == drops.Never && sure > byDeadline {
			// No drop can have let the queue drain below the deadline if even its lightest packets make that much.
			o.certain = measured == 0 && lowest+float64(o.firstDrop)*lightest-(w.excess-sure) > needed
			return k + 1
		}
		if sure-lowest > float64(o.full)*heaviest {
			return k + 1
		}
	}
	return len(o.windows)
}

// addCauses adds an event's windows, and returns the highest logScore so far.
func (o *conditional) addCauses(k int, e event, windows []window, rise, needed, best float64) float64 {
	o.mixOf(min(e.packets, o.full))
	var size float64
	for i, share := range o.mix {
		size += share * o.flows[i].mean
	}
	chance, longest := e.chance, 0
	if !e.late && o.objective.Metric != queue.Backlog {
		// Of the packets that come while the queue is about full, those that the link has no time for are dropped.
		arriving := floats.Dot(o.start[:o.link.first], o.drifts[:o.link.first])
		chance *= min(1, math.Abs(floats.Dot(o.start, o.drifts))/arriving+1/float64(e.packets+1))
	}
	own, limited := func(int) float64 { return 0 }, e.packets < drops.Never-1
	if e.late {
		sender := o.groupOf[o.sender.first]
		own = func(i int) float64 { return o.laws[i].logMoment[sender] - o.laws[i].theta*needed }
	}
	if e.late && limited {
		longest, _ = descend(len(o.laws), o.places[k], func(i int) float64 { return float64(e.packets)*o.logSizeMoment(i) + own(i) })
	}
	// fit completes a cause from its θ, and returns the part of its exponent that is not its window's.
	fit := func(c *cause, i int) float64 {
		c.early, c.waiting, c.eta = i, max(i, longest), 0
		switch {
		case !e.late:
			c.waiting, c.eta, c.present = 0, o.logPerPacket(i), float64(e.packets)
			c.offset = o.laws[i].theta*rise - c.eta*max(0, c.present-1)
			return c.offset
		case c.waiting > i:
			c.eta, c.present = o.logPerPacket(i)-o.logSizeMoment(c.waiting), float64(e.packets)
		}
		c.offset = -o.laws[c.waiting].theta*needed - c.eta*c.present
		return own(c.waiting) - c.eta*c.present
	}
	// A queue that was full some time ago has drained by what the link has had to spare since.
	spare := float64(o.full)*size*(1+drainSlack) + 2*size + rise - float64(e.packets)*size
	if e.late {
		spare = float64(o.full)*size*drainSlack + 2*size + max(rise, float64(o.full)*size-needed)
	}
	var drained float64
	for i := range windows {
		var exponent float64
		c := cause{window: &windows[i]}
		at := func(i int) float64 {
			level := fit(&c, i)
			return o.cumulant(c.window, i) + o.shifted(&c) + level
		}
		o.places[k], exponent = descend(len(o.laws), o.places[k], at)
		if exponent > 0 { // no tilt at all would do better
			o.places[k], exponent = descend(len(o.laws), 0, at)
		}
		fit(&c, o.places[k])
		c.perPacket, c.logScore = o.logPerPacket(c.early), math.Log(chance)+min(exponent, drained)
		c.logChance = c.logScore - exponent
		if c.logScore > best-unlikely {
			o.causes, best = append(o.causes, c), max(best, c.logScore)
		}
		drained = min(drained, c.window.logStillFull(spare, size))
		if drained < best-unlikely {
			break
		}
	}
	return best
}

// descend finds the bottom of a sequence with one valley, from a guess.
func descend(length, at int, f func(int) float64) (int, float64) {
	value := f(at)
	for step, moved := 1, false; ; {
		next, nextValue := at, value
		for _, i := range [...]int{max(0, at-step), min(length-1, at+step)} {
			if i == at {
				continue
			}
			if y := f(i); y < value || math.IsNaN(value) {
				next, nextValue = i, y
				break
			}
		}
		switch {
		case next != at && moved:
			at, value, step = next, nextValue, 2*step
		case next != at:
			at, value, moved = next, nextValue, true
		case step == 1:
			return at, value
		default:
			step, moved = step/2, false
		}
	}
}
