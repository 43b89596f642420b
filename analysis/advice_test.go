package analysis_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/advice"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// An adviceCheck holds advice that was found by sampling to the exact values of the same model.
type adviceCheck struct {
	*testing.T
	// used holds the share of its limit that each piece of advice uses. Loose ones use under a third, though a step more would do.
	used  []float64
	loose int
}

// share returns the exact value of a changed model's objective over its limit, or NaN.
func (c *adviceCheck) share(m *queue.Model, change func(*queue.Model)) float64 {
	other := *m
	other.Flows, other.Objectives = slices.Clone(m.Flows), slices.Clone(m.Objectives)
	change(&other)
	if r := exactly(c.T, &other); r != nil {
		return r.Objectives[0].Value / other.Objectives[0].Limit
	}
	return math.NaN()
}

// hold takes a setting that was advised, and another that is a step further.
func (c *adviceCheck) hold(name string, m *queue.Model, advised, further float64, set func(*queue.Model, float64)) {
	if math.IsNaN(advised) {
		return
	}
	used := c.share(m, func(m *queue.Model) { set(m, advised) })
	if math.IsNaN(used) {
		return
	}
	c.used = append(c.used, used)
	if used > 1 {
		c.Errorf("%s of %g uses %.3g times the limit", name, advised, used)
	}
	if used < 1.0/3 && c.share(m, func(m *queue.Model) { set(m, further) }) < 1.0/3 {
		c.loose++
		c.Logf("%s of %g uses only %.3g of the limit", name, advised, used)
	}
}

// try asks for advice on a disguised model, whose limit is from a hundredth of its value to 10,000 times it.
func (c *adviceCheck) try(seed int) {
	d := drawer{rand.New(rand.NewPCG(uint64(seed), 29))}
	m, truth := d.atLimit(c.T)
	if m == nil {
		return
	}
	m.Objectives[0].Limit = truth * d.between(1e-2, 1e4)
	ctx, disguised := c.Context(), d.disguise(m)
	r, err := analysis.Analyze(ctx, disguised, analysis.Options{ObjectivesOnly: true})
	if err != nil {
		c.Fatal(err)
	}
	h, err := advice.FindScales(ctx, disguised, analysis.Auto, r)
	if err != nil {
		c.Fatal(err)
	}
	counts, err := advice.FindCounts(ctx, disguised, analysis.Auto, r, h, []int{0})
	if err != nil {
		c.Fatal(err)
	}
	delays, err := advice.FindKeptDelays(ctx, disguised, analysis.Auto, r)
	if err != nil {
		c.Fatal(err)
	}
	name := fmt.Sprintf("model %d: ", seed)
	c.hold(name+"a link scale", m, h.LinkScale, h.LinkScale/1.005, func(m *queue.Model, scale float64) { m.Link.Rate = m.Link.Rate.Scaled(scale) })
	c.hold(name+"a traffic scale", m, h.TrafficScale, h.TrafficScale*1.005, func(m *queue.Model, scale float64) {
		for f, flow := range m.Flows {
			m.Flows[f] = flow.Scaled(scale)
		}
	})
	if most := float64(counts[0].Most); most > 0 && !counts[0].AtLeast {
		c.hold(name+"a count", m, most, math.Ceil(1.02*most), func(m *queue.Model, count float64) { m.Flows[0].Count = int(count) })
	}
	c.hold(name+"a kept delay", m, delays[0], delays[0]/1.02, func(m *queue.Model, delay float64) { m.Objectives[0].Delay = delay })
}

func TestSampledAdviceKeepsTheExactLimit(t *testing.T) {
	c := &adviceCheck{T: t}
	for seed := range effort(3, 60) {
		c.try(seed)
	}
	slices.Sort(c.used)
	all := len(c.used)
	t.Logf("%d pieces of advice use a median of %.2f of the limit, and at most %.2f; %d are loose", all, c.used[all/2], c.used[all-1], c.loose)
	if all < effort(8, 150) || c.used[all/2] < 0.5 {
		t.Error("too few models have an exact answer, or most advice leaves half of the limit unused")
	}
}
