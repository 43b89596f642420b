package importance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/drops"
)

// A mixture is the tilts of every window that matters, and how often each is drawn.
type mixture struct {
	// times are the ends of the cells that the past is cut into, from 0 back to the longest window.
	times []float64
	// shortest is the first cell in which a window that matters ends.
	shortest   int
	components []*component
	// shares holds each component's chance of being drawn.
	shares []float64
	// higher has the times of the higher classes.
	higher *mixture
}

const (
	// Windows grow by this ratio, at which the nearest one gives away at most a sixth of an exponent.
	windowRatio = 1.19
	// The shortest window is this part of a packet's time. A few periodic sources are late only when
	// they nearly coincide.
	shortestWindow = 1.0 / 4096
	// The longest is this many times the longest time scale in the model.
	longestWindow = 300
	// Where only drops hold an overload back, no bound says which windows matter, so all are kept. By the
	// diffusion approximation, a queue is busy for this many time scales with a chance of exp(-15).
	longestThinnedWindow = 30
	// mostSetAside is how many violent states are set aside in one window.
	mostSetAside = 4
	// leadIn is the cells kept before the shortest window that matters, so that its tilt can vary within it.
	leadIn = 8
)

// newMixture fits the tilts whose bounds are above a floor. It has no components if there is none.
func (f *fitter) newMixture(floor float64) (*mixture, error) {
	times, logFloor, empties := f.windows(), math.Log(floor), false
	if f.clumped {
		var err error
		times, empties, err = f.whileBusy(times, logFloor)
		if err != nil {
			return nil, err
		}
	}
	var tilts []*tilt
	for _, e := range f.events {
		fits := f.fits(e, logFloor)
		f.level = f.threshold(e)
		for k := range times {
			if k == 0 && f.clumped { // it has no near part, and the next window is all but as short
				continue
			}
			for i, fit := range fits {
				tilts = append(tilts, f.tilts(e, fit, times[k:], logFloor, i == 0)...)
			}
			if err := f.book(); err != nil {
				return nil, err
			}
		}
	}
	m := &mixture{}
	if tilts == nil {
		return m, nil
	}
	first, last := len(times), 0
	for _, t := range tilts {
		k, _ := slices.BinarySearch(times, t.far)
		first, last = min(first, k), max(last, k)
	}
	if last == len(times)-1 && f.longest == drops.Never && f.thinnedSpare == 0 && !empties {
		return nil, job.ErrBudget // the queue remembers too long
	}
	start := max(1, first-leadIn)
	m.times, m.shortest = append([]float64{0}, times[start:min(last+3, len(times))]...), max(0, first-start-1)
	if err := job.Hold(4 * float64(len(tilts)*len(m.times)*len(f.rates))); err != nil {
		return nil, err
	}
	if f.above != nil {
		m.higher = &mixture{times: f.higherTimes(m.times)}
	}
	// The last component is no tilt at all.
	for _, t := range append(tilts, f.newTilt(0, f.allRates())) {
		c := f.newComponent(t, m.times)
		m.components = append(m.components, c)
		if f.above != nil {
			c.higher = f.above.newComponent(f.higherTilt(t), m.higher.times)
		}
	}
	m.shares = slices.Repeat([]float64{1 / float64(len(m.components))}, len(m.components))
	return m, f.book()
}

// tilts fits the first of some windows, and again for each violent state that is set aside.
func (f *fitter) tilts(e event, fit fit, windows []float64, logFloor float64, withEndedBursts bool) (tilts []*tilt) {
	rates := f.admitted(fit)
	for round := 0; rates != nil && round <= mostSetAside; round++ {
		t := fit.tilt(windows[0], rates)
		if t == nil || !(t.logBound+math.Log(e.chance) >= logFloor) {
			break
		}
		t.logBound += math.Log(e.chance)
		milder, sources := f.withoutDominantState(t)
		tilts = append(tilts, t)
		if withEndedBursts && milder != nil && sources < seldom && windows[0] > 0 {
			tilts = append(tilts, slices.DeleteFunc(f.endedBursts(e, windows, rates), func(t *tilt) bool { return !(t.logBound >= logFloor) })...)
		}
		rates = milder
	}
	return tilts
}

func (f *fitter) book() error {
	work := f.Work
	if f.above != nil {
		work, f.above.Work = work+f.above.Work, 0
	}
	for g := range f.withHigher {
		if l := g.Loop; l != nil {
			work, l.Work = work+l.Work, 0
		}
	}
	f.Work = 0
	return f.Spend(work)
}

// A fit tilts a window toward an event, taking the states to have some rates. It may return nil.
type fit struct {
	tilt func(window float64, rates []float64) *tilt
	// admit is the part of the flows' rates that it starts from.
	admit float64
}

// admitted returns the states' rates that a fit starts from.
func (f *fitter) admitted(fit fit) []float64 {
	rates := f.allRates()
	floats.Scale(fit.admit, rates[:f.link.first])
	return rates
}

func (f *fitter) fits(e event, logFloor float64) []fit {
	crowd := func(behind, present int, admit float64) fit {
		return fit{func(window float64, rates []float64) *tilt {
			t := f.crowded(window, rates, float64(max(0, behind)), logFloor-math.Log(e.chance))
			if t != nil && e.late && (len(f.link.Rates) > 1 || f.clumped) {
				t = f.slowed(t, float64(present))
			}
			return t
		}, admit}
	}
	fits := []fit{crowd(e.packets-1, 0, 1)}
	if e.late {
		fits = []fit{{f.late, 1}}
		if e.packets < drops.Never-1 && (len(f.link.Rates) > 1 || f.clumped) {
			fits = append(fits, crowd(e.packets-1, e.packets, 1))
		}
	}
	if f.isClimb(e) { // the flows that some length's drops leave must keep the queue near it, or take it all the way
		ramp := e.packets - f.firstDrop
		if e.late {
			ramp = min(ramp, int(f.delay*slices.Max(f.link.Rates)/f.meanSize)-f.firstDrop)
		}
		for _, part := range []float64{0.1, 0.25, 0.45, 0.8} {
			if above := int(part * float64(ramp)); f.clumped {
				// A clump climbs so fast that it needs only to bring the packets that are dropped on the way.
				length := f.firstDrop + ramp - above
				fits = append(fits, crowd(f.offeredToReach(length), length, 1))
			} else if above > 0 {
				admit := 1 - f.Link.DropChance(f.firstDrop+above)
				fits = append(fits, crowd(min(above, ramp-above), f.firstDrop+2*above, admit), crowd(f.firstDrop+ramp, f.firstDrop+ramp, admit))
			}
		}
	}
	return fits
}

// offeredToReach returns the mean number of packets that take an empty queue to some length at once.
func (p *problem) offeredToReach(length int) int {
	offered := float64(p.firstDrop)
	for n := p.firstDrop; n < min(length, p.full); n++ {
		offered += 1 / (1 - p.Link.DropChance(n))
	}
	return int(offered)
}

// windows returns the lengths to try, from zero.
func (p *problem) windows() []float64 {
	service := p.meanSize / slices.Max(p.link.Rates)
	spare := math.Abs(p.capacity-p.load) + 1e-6*p.capacity
	scales := float64(longestWindow)
	if p.thinnedSpare > 0 {
		spare, scales = p.thinnedSpare, longestThinnedWindow
	}
	var scale, variance float64
	for _, e := range p.events {
		scale = max(scale, p.threshold(e)/spare)
	}
	for g, drifts := range p.drifting {
		var stay float64
		for _, row := range g.Jumps {
			if len(row) > 1 {
				stay = max(stay, 1/floats.Sum(row))
			}
		}
		if g.Loop != nil { // no busy period outlasts all its sources' worst
			scale = max(scale, float64(g.Count)*g.Loop.Range*g.unit()/spare)
		}
		scale, variance = max(scale, stay, g.Spacing), variance+g.MeanRate()*g.square+float64(g.Count)*math.Pow(slices.Max(drifts)-slices.Min(drifts), 2)*stay
	}
	longest := scales * max(scale, variance/spare/spare, service)
	first, ratio := service*shortestWindow, windowRatio
	if i := slices.IndexFunc(p.flows, func(g group) bool { return g.IsRecorded() }); i >= 0 {
		// The same parts of its loop, whatever the link and the speed, so that a search makes each window once.
		length := p.flows[i].Loop.Length
		first, ratio = length*math.Exp2(math.Floor(math.Log2(first/length))), math.Exp2(1.0/quietWindows)
	}
	times := []float64{0}
	for t := first; t < longest && (p.higher != nil || !p.isForgotten(times[len(times)-1])); {
		times = append(times, t)
		if t < service/2 {
			t *= 2
		} else {
			t *= ratio
		}
	}
	return times
}

// A queue between two walls B apart, whose work has variance σ² over some time, forgets its start as
// exp(-π²σ²/2B²) whatever its drift. At forgetting times B², that is exp(-10).
const forgetting = 2

// roughnessMargin allows for a loop whose roughness comes from a few bursts, which a window may miss.
const roughnessMargin = 4

// frequentVisits is the number of visits from which a state's effect on the work is about normal.
const frequentVisits = 30

// isForgotten reports whether a queue of limited length surely forgets what it held some time ago.
func (p *problem) isForgotten(t float64) bool {
	var variance, largest float64
	for i := range p.groups {
		g := &p.groups[i]
		largest = max(largest, g.mean)
		switch {
		case g.Loop != nil:
			variance += float64(g.Count) * math.Pow(g.Loop.Roughness(t)*g.unit(), 2) / roughnessMargin
		case g.Batch > 1: // one huge batch fills the queue only once
			variance += g.MeanRate() * t * math.Pow(min(g.Batch-1, float64(p.longest))*g.mean, 2)
		case !g.isClocked():
			variance += g.MeanRate() * g.square * t
		}
		drifts := g.of(p.drifts)
		mean := floats.Dot(g.Law, drifts)
		for s, chance := range g.Law {
			if leave := floats.Sum(g.Jumps[s]); float64(g.Count)*chance*leave*t > frequentVisits && leave*t > 1 {
				variance += float64(g.Count) * chance * math.Pow(drifts[s]-mean, 2) * t / leave
			}
		}
	}
	return variance > forgetting*math.Pow(float64(p.longest+1)*largest+p.Link.Burst, 2)
}

// defence is the part of the draws that goes to the tilts by what they might hide, not by what they
// have shown (Hesterberg 1995, "Weighted average importance sampling and defensive mixture distributions").
const defence = 0.4

// adapt draws each component by its part in the scores so far, whose mean is given.
func (m *mixture) adapt(parts []float64, mean float64) {
	total := floats.Sum(parts)
	if !(total > 0) {
		return
	}
	for k, c := range m.components {
		m.shares[k] = min(1, math.Exp(c.logBound)/mean)
	}
	floats.Scale(defence/floats.Sum(m.shares), m.shares)
	floats.AddScaled(m.shares, (1-defence)/total, parts)
}

// trim drops the components whose bounds are below a floor, and the past that only they needed.
func (m *mixture) trim(parts []float64, floor float64) []float64 {
	kept, longest, natural := 0, 0, len(m.components)-1
	for k, c := range m.components {
		if k == natural || c.logBound >= math.Log(floor) {
			m.components[kept], parts[kept] = c, parts[k]
			kept, longest = kept+1, max(longest, c.farCell)
		}
	}
	m.components, m.shares = m.components[:kept], slices.Repeat([]float64{1 / float64(kept)}, kept)
	m.times = m.times[:min(len(m.times), max(longest, m.shortest+1)+3)]
	return parts[:kept]
}
