package advice

import (
	"math"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/roots"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A guide tells a search on rare events where to sample next. It expects each objective's excess to be its gauge (see [job.Gauge])
// plus an offset, and learns the offset from the samples so far. It only proposes: every answer is still one that was sampled.
type guide struct {
	*search
	// model returns the one at some point of the search.
	model func(x float64) *queue.Model
	// courses has one for each objective.
	courses []course
	// proposals counts those made.
	proposals int
}

// A course is what a guide knows of one objective.
type course struct {
	// gaugeAt returns, for a point, the logarithm of the gauge over the limit, or NaN. gauges holds those found so far.
	gaugeAt func(x float64) float64
	gauges  map[float64]float64
	// samples holds the excess at the points that were sampled.
	samples []sample
	// offset stands in until there is a sample.
	offset float64
	// isExact means that its last analysis was, and so needs no guide.
	isExact bool
}

type sample struct{ x, excess float64 }

const (
	// usualOffset is about the median on the everyday mixes that make bench times.
	usualOffset = -1
	// A guide that has not ended its search in mostProposals has misread it.
	mostProposals = 4
	// An excess below leastTelling may be only the floor of a bound, so it can lower an offset but not raise it.
	leastTelling = -5
	// A proposal is within aimWidth of the excess that it aims at, which is far less than a sample's noise.
	aimWidth = 0.04
)

func (s *search) newGuide(m *queue.Model, model func(x float64) *queue.Model) *guide {
	g := &guide{search: s, model: model}
	for i := range m.Objectives {
		g.courses = append(g.courses, newCourse(func(x float64) float64 { return s.gaugeOf(model(x), i) }))
	}
	return g
}

func newCourse(gaugeAt func(x float64) float64) course {
	return course{gaugeAt: gaugeAt, gauges: map[float64]float64{}, offset: usualOffset}
}

// learn takes an objective's prediction at some point.
func (g *guide) learn(i int, x float64, o queue.Objective, p queue.Prediction) {
	c := &g.courses[i]
	c.isExact = p.Method.Kind == queue.Exact
	if p.Method.Kind == queue.Simulated {
		c.samples = append(c.samples, sample{x, logRatio(o, p)})
	}
}

// gaugeOf returns the logarithm of the gauge of a model's objective over its limit, or NaN.
func (s *search) gaugeOf(m *queue.Model, i int) float64 {
	o := m.Objectives[i]
	if s.method == analysis.Simulation || o.Metric == queue.Throughput || !(o.Limit < job.CommonLimit) {
		return math.NaN()
	}
	asked := *m
	asked.Objectives = []queue.Objective{o}
	r, err := analysis.Analyze(job.WithMethods(s.ctx, job.Gauge), &asked, analysis.Options{Brief: true})
	if err != nil {
		return math.NaN()
	}
	s.spent += r.Work
	return math.Log(r.Objectives[0].Value / o.Limit)
}

func (c *course) gauge(x float64) float64 {
	gauge, isKnown := c.gauges[x]
	if !isKnown {
		gauge = c.gaugeAt(x)
		c.gauges[x] = gauge
	}
	return gauge
}

// expected returns the excess at some point, or NaN. Its offset is the mean of the samples', of which one that is a
// factor of e nearer to the limit counts for e² times as much.
func (c *course) expected(x float64) float64 {
	var sum, weights float64
	for _, s := range c.samples {
		offset := s.excess - c.gauge(s.x)
		if s.excess > leastTelling || offset < c.offset {
			weight := math.Exp(-2 * math.Abs(s.excess))
			sum += weight * offset
			weights += weight
		}
	}
	if weights == 0 {
		return c.gauge(x) + c.offset
	}
	return c.gauge(x) + sum/weights
}

// worstExpected returns the highest of some objectives'.
func (g *guide) worstExpected(watched []int, x float64) float64 {
	worst := math.Inf(-1)
	for _, i := range watched {
		worst = max(worst, g.courses[i].expected(x))
		if math.IsNaN(worst) {
			break
		}
	}
	return worst
}

// canGuide reports whether any of some objectives is sampled, and all have a gauge at a point.
func (g *guide) canGuide(watched []int, x float64) bool {
	isSampled := slices.ContainsFunc(watched, func(i int) bool { return !g.courses[i].isExact })
	return isSampled && g.proposals < mostProposals && !math.IsNaN(g.worstExpected(watched, x))
}

// A gauge's rise from one point to the next is trusted only so far. The true rise was seldom under 0.7 times as much on the everyday mixes.
const trusted = 2.0 / 3

// leastAt returns the least excess that is likely at a point, going by the samples at another. It is -Inf or NaN if they tell nothing.
func (g *guide) leastAt(x, sampled float64) float64 {
	least := math.Inf(-1)
	for _, c := range g.courses {
		for _, s := range c.samples {
			if s.x == sampled && s.excess > leastTelling {
				least = max(least, s.excess+trusted*(c.gauge(x)-c.gauge(sampled)))
			}
		}
	}
	return least
}

// assume sets the offsets so that another model, at which a search has ended, is expected to be at the limit.
func (g *guide) assume(watched []int, atLimit *queue.Model) {
	worst := math.Inf(-1)
	for _, i := range watched {
		worst = max(worst, g.gaugeOf(atLimit, i))
	}
	if offset := bandMiddle - worst; math.Abs(offset) < math.Log(job.GaugeRatio) {
		for i := range g.courses {
			g.courses[i].offset = offset
		}
	}
}

// A stretch is where an answer lies: from a point that has been analysed, to one that need not have been.
type stretch struct {
	from, to float64
	// fromFails means that from is the bad end.
	fromFails bool
	// step is about how far off the answer is, and width how near to it is near enough.
	step, width float64
	// isWhole means that only whole numbers are points.
	isWhole bool
}

// propose returns the last point of a stretch, on the way to its bad end, at which the objectives are expected to have at most some excess.
func (g *guide) propose(watched []int, s stretch, aim float64) (x float64, found bool) {
	if !g.canGuide(watched, s.from) {
		return 0, false
	}
	over := func(x float64) float64 {
		if s.isWhole {
			x = math.Round(x)
		}
		return g.worstExpected(watched, x) - aim
	}
	// Steps grow until one crosses the aim.
	x, y := s.from, over(s.from)
	for step := max(s.step, s.width); (y > 0) == s.fromFails && x != s.to; step *= 3 {
		next := x + math.Copysign(step, s.to-s.from)
		if step >= math.Abs(s.to-x) {
			next = s.to
		}
		atNext := over(next)
		if math.IsNaN(atNext) {
			return 0, false
		}
		if (atNext > 0) != s.fromFails {
			g.proposals++
			isOnAim := func(b roots.Bracket) bool { return b.AtGood > -aimWidth }
			return roots.Across(x, y, next, atNext).NarrowUntil(over, s.width, isOnAim).Good, true
		}
		x, y = next, atNext
	}
	return 0, false
}
