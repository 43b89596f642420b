package advice

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/internal/feature"
	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/parallel"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/roots"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Headroom gives factors to 0.1%, or to the error of a simulation, rounded to the safe side. A factor
// is NaN if none from 1e-6 to 1e6 helps, if none breaks an objective, or if the search was cut short before it found either side.
type Headroom struct {
	// LinkScale is the least factor on every link rate that meets every objective.
	LinkScale float64
	// TrafficScale is the greatest factor on every traffic rate that does. It leaves TCP as it is.
	TrafficScale float64
	// Servers is the fewest that do, if the link sets any, and zero if 10,000 do not.
	Servers int
	// CutShort means that a search spent its budget first, so that a factor may be further to the safe side.
	CutShort bool
}

// slightLoad, beside TCP, is as good as none.
const slightLoad = 0.002

// Beside TCP a search has tcpHeadroomBudget, a few seconds, unless the model's own analysis is so costly that analysesInSearch of them are more.
const tcpHeadroomBudget, analysesInSearch = job.Work / 2, 10

// FindHeadroom searches both factors and the servers, starting from the model's own result.
func FindHeadroom(ctx context.Context, m *queue.Model, method analysis.Method, result *queue.Result) (Headroom, error) {
	servers, serversErr := FindServers(ctx, m, method, result)
	h, err := FindScales(ctx, m, method, result)
	h.Servers, h.CutShort = servers.Servers, h.CutShort || servers.CutShort
	return h, cmp.Or(err, serversErr)
}

func isIdle(m *queue.Model) bool {
	_, offered := m.OfferedWork()
	return offered == 0 && !m.HasTCP(queue.AllClasses)
}

// hasHeadroom is false if no rate matters: without traffic or objectives, or if propagation alone misses a deadline.
func hasHeadroom(m *queue.Model) bool {
	return !isIdle(m) && len(m.Objectives) > 0 && !slices.ContainsFunc(m.Objectives, func(o queue.Objective) bool {
		return (o.Metric == queue.Late || o.Metric == queue.LateDelivered) && o.Delay <= m.Link.Propagation && o.Limit < 1
	})
}

// FindScales is the part of [FindHeadroom] that sets both factors.
func FindScales(ctx context.Context, m *queue.Model, method analysis.Method, result *queue.Result) (Headroom, error) {
	h := Headroom{LinkScale: math.NaN(), TrafficScale: math.NaN()}
	if !hasHeadroom(m) {
		return h, nil
	}
	_, offered := m.OfferedWork()
	link, traffic := &search{ctx: ctx, method: method}, &search{ctx: ctx, method: method}
	leastTraffic := math.Inf(-1)
	if m.HasTCP(queue.AllClasses) {
		leastTraffic = min(-0.1, math.Log(slightLoad/m.Utilization()))
		link.spent = max(tcpHandicap, searchBudget-max(tcpHeadroomBudget, analysesInSearch*result.Work))
		traffic.spent = link.spent
	}
	parallel.Both(func() {
		h.LinkScale = round(math.Exp(-link.strain(m, result, math.Inf(-1), m.HasTCP(queue.AllClasses), func(m *queue.Model, strain float64) {
			m.Link.Rate = m.Link.Rate.Scaled(math.Exp(-strain))
		})), 5, math.Ceil)
	}, func() {
		if offered == 0 {
			return
		}
		h.TrafficScale = round(math.Exp(traffic.strain(m, result, leastTraffic, false, func(m *queue.Model, strain float64) {
			m.Flows = slices.Clone(m.Flows)
			for f, flow := range m.Flows {
				m.Flows[f] = flow.Scaled(math.Exp(strain))
			}
		})), 5, math.Floor)
	})
	h.CutShort = link.cutShort || traffic.cutShort
	return h, cmp.Or(link.err, traffic.err)
}

// leastFlowScale is the deepest cut in one flow's rate that is still advice.
const leastFlowScale = 0.05

// FindFlowScale returns the greatest factor on one flow's rates that meets every objective, or NaN if it finds none.
func FindFlowScale(ctx context.Context, m *queue.Model, method analysis.Method, result *queue.Result, flow int) (float64, error) {
	s := newSideSearch(ctx, m, method, result)
	slow := func(m *queue.Model, strain float64) {
		m.Flows = slices.Clone(m.Flows)
		m.Flows[flow] = m.Flows[flow].Scaled(math.Exp(strain))
	}
	if s.newProbe(m, result, 0, strained(m, slow)).excess(math.Log(leastFlowScale)) > 0 {
		return math.NaN(), s.err
	}
	strain := s.strain(m, result, math.Log(leastFlowScale), false, slow)
	return round(math.Exp(strain), 5, math.Floor), s.err
}

// strained returns the models that some strain makes of one.
func strained(m *queue.Model, apply func(*queue.Model, float64)) func(strain float64) *queue.Model {
	return func(strain float64) *queue.Model {
		other := *m
		apply(&other, strain)
		return &other
	}
}

// A search goes at most approach of the way to a full link at a time.
const approach = 0.8

// strain returns the logarithm of the greatest factor on the load that meets every objective, if it is above least.
// costsMore means that a lighter load takes more to analyse, as a faster link does with TCP.
func (s *search) strain(m *queue.Model, result *queue.Result, least float64, costsMore bool, apply func(*queue.Model, float64)) float64 {
	const (
		// farthest is a factor of a million, and width with rounding makes the documented 0.1%.
		farthest, width = 13.8, 7e-4
		// simulatedWidth is where each further analysis would cost as much as all before it.
		simulatedWidth = 5e-3
		// Splitting has errors of a quarter and more, in which a step of under splitWidth is lost. So it is in the cycles of TCP.
		splitWidth = 0.025
		// A search starts with firstStep. It aims overshoot past the limit, with a step up to growth times the last. These affect speed alone.
		firstStep, overshoot, growth = 0.04, 1.03, 5
		// A link with classes is slow to simulate. From an excess of farBelow, the first step goes straight toward its full load.
		farBelow = -2
		// A search that could not afford stepsToNarrow more like its last gives up at once.
		stepsToNarrow = 8
		// margin covers the difference between a brief analysis and a full one.
		margin = 1e-4
	)
	probe := s.newProbe(m, result, 0, strained(m, apply))
	// Analyses are most expensive near saturation. Without drops the long run ends there, and with them most objectives do.
	saturation, near := math.Inf(1), width
	if regime := m.Span().Regime; regime == queue.LongRun || regime == queue.Periodic {
		saturation = -math.Log(m.Utilization())
		if feature.MayDrop(&m.Link) {
			near = firstStep
		}
	}
	least = max(least, -farthest)
	x, y := 0.0, excess(m, result, nil)
	direction, step := 1.0, firstStep
	noticed := simulatedWidth
	if m.HasTCP(queue.AllClasses) { // small steps would be lost in its noise
		noticed, step = splitWidth, math.Ln2
	}
	if y < farBelow && len(m.Link.Classes) > 0 && !math.IsInf(saturation, 1) {
		step = max(step, saturation)
	}
	if m.Link.HasReplicas() && result.Method.Kind != queue.Exact {
		noticed = splitWidth
		step = 4 * splitWidth
	}
	if y > 0 {
		direction = -1
		if !feature.MayDrop(&m.Link) {
			step = max(step, 0.1-saturation)
		}
	}
	for x < farthest && x > least {
		if costsMore && direction < 0 {
			step = min(step, math.Ln2)
		} else if m.Link.HasQdisc() && direction > 0 { // a fair queue keeps objectives past saturation, where each packet more must be simulated
			step = min(step, max(math.Ln2, saturation-x))
		}
		next := x + direction*step
		if direction > 0 && saturation-x > near {
			next = min(next, x+approach*(saturation-x))
		}
		next = max(least, min(next, farthest))
		ahead := stretch{from: x, to: least, fromFails: true, step: math.Abs(next - x), width: noticed}
		if direction > 0 {
			ahead.to, ahead.fromFails = min(farthest, max(next, saturation)), false
		}
		if guided, found := probe.guided(ahead); found {
			next = guided
		}
		before := s.spent
		atNext := probe.excess(next)
		if s.cutShort {
			break
		}
		good, found := next, probe.isNearEnough(next, atNext, noticed)
		if !found && (atNext <= 0) != (y <= 0) {
			good, found = probe.settle(roots.Across(x, y, next, atNext), width, noticed), true
		}
		switch {
		case s.err != nil:
			return math.NaN()
		case found && good >= 0:
			return max(0, good-margin)
		case found:
			return good - margin
		}
		if costsMore && direction < 0 && s.spent+stepsToNarrow*(s.spent-before) > searchBudget {
			s.cutShort = true
			break
		}
		// Step a little past where the last two points say that the limit lies or, in a simulation, into the band below it.
		taken := math.Abs(next - x)
		step = overshoot*taken*atNext/(y-atNext) + width/2
		if s.isEstimate[atNext] {
			step = taken*(atNext-s.aim())/(y-atNext) + noticed/2
		}
		if !(step > 0 && step < growth*max(taken, math.Abs(next))) {
			step = growth * max(taken, math.Abs(next)/2)
		}
		x, y = next, atNext
	}
	return math.NaN()
}
