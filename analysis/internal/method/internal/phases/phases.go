// Package phases builds the one Markov chain that sets the rates of all the flows.
package phases

import (
	"encoding/binary"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/ctmc"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Chain is a Markov chain of phases.
type Chain struct {
	Jumps []ctmc.Jump
	// Start is the law at time 0, which in the long run is the stationary law.
	Start []float64
}

// Size returns the number of phases.
func (c Chain) Size() int { return len(c.Start) }

// Arrivals is the chain behind the flows. Flow f sends Scale[f] times the rate of its class.
// Periodic flows have scale zero.
type Arrivals struct {
	Chain
	Classes []Class
	ClassOf []int
	Scale   []float64
}

// Class is flows whose rates rise and fall together, so that their packets find the same queue.
type Class struct {
	// Shape is the rate in each phase. It is multiplied by the schedule's rate, if there is one.
	Shape    []float64
	Schedule *queue.Schedule
}

// Steady is the class of the flows whose rate never changes.
const Steady = 0

// Total returns all the flows' packets a second in each phase, given each class's schedule's rate.
// Nil levels are all 1.
func (a *Arrivals) Total(levels []float64) []float64 {
	total := make([]float64, a.Size())
	for f, c := range a.ClassOf {
		level := 1.0
		if levels != nil {
			level = levels[c]
		}
		floats.AddScaled(total, level*a.Scale[f], a.Classes[c].Shape)
	}
	return total
}

// Uniformized returns the rate of a Poisson clock that is fast enough for every phase, and the
// chances of one tick that brings no packet.
func (a *Arrivals) Uniformized() (rate float64, stay []ctmc.Jump) {
	out := ctmc.Outflow(a.Size(), a.Jumps)
	floats.Add(out, a.Total(nil))
	rate = slices.Max(out)
	for _, jump := range a.Jumps {
		stay = append(stay, ctmc.Jump{From: jump.From, To: jump.To, Rate: jump.Rate / rate})
	}
	for p, leaving := range out {
		stay = append(stay, ctmc.Jump{From: p, To: p, Rate: 1 - leaving/rate})
	}
	return rate, stay
}

// A pool is the Markov sources that are alike, over all flows.
type pool struct {
	Markov *queue.Markov
	Size   queue.Size
	Count  int
	Flows  []int
	// Offered is the fraction of the sources' packets that do not bypass the link.
	Offered float64
}

// classify puts the flows into classes, except for the Markov ones, which it returns in pools.
func classify(m *queue.Model) (*Arrivals, []pool) {
	a := &Arrivals{
		Chain:   Chain{Start: []float64{1}},
		Classes: []Class{Steady: {Shape: []float64{1}}},
		ClassOf: make([]int, len(m.Flows)),
		Scale:   make([]float64, len(m.Flows)),
	}
	var pools []pool
	for f, flow := range m.Flows {
		a.Scale[f] = float64(flow.Count) * (1 - flow.Bypass)
		switch markov := flow.Rate.Markov; {
		case flow.Period > 0:
			a.Scale[f] = 0
		case flow.Rate.Schedule != nil:
			a.ClassOf[f] = len(a.Classes)
			a.Classes = append(a.Classes, Class{Shape: []float64{1}, Schedule: flow.Rate.Schedule})
		case markov == nil:
			a.Scale[f] *= flow.Rate.Constant
		case slices.Min(markov.Rates) == slices.Max(markov.Rates):
			a.Scale[f] *= markov.Rates[0]
		default:
			i := slices.IndexFunc(pools, func(p pool) bool {
				return p.Offered == 1-flow.Bypass && slices.Equal(p.Size, flow.Size) && reflect.DeepEqual(p.Markov, markov)
			})
			if i < 0 {
				i, pools = len(pools), append(pools, pool{Markov: markov, Size: flow.Size, Offered: 1 - flow.Bypass})
			}
			pools[i].Count += flow.Count
			pools[i].Flows = append(pools[i].Flows, f)
		}
	}
	return a, pools
}

// join takes the product with a pool's chain, in whose phases one source sends the given rates on average.
func (a *Arrivals) join(other Chain, flows []int, rates []float64) {
	before, n := ctmc.Ones(a.Size()), other.Size()
	a.Jumps = append(ctmc.Outer(a.Jumps, n), ctmc.Inner(other.Jumps, n, before)...)
	a.Start = ctmc.Kronecker(a.Start, other.Start)
	for c := range a.Classes {
		a.Classes[c].Shape = ctmc.Kronecker(a.Classes[c].Shape, ctmc.Ones(n))
	}
	for _, f := range flows {
		a.ClassOf[f] = len(a.Classes)
	}
	a.Classes = append(a.Classes, Class{Shape: ctmc.Kronecker(before, rates)})
}

// Exact returns the chain that counts the sources in each state, if it has at most limit phases.
func Exact(j *job.Job, limit int) (*Arrivals, error) {
	a, pools := classify(j.Model)
	for _, pool := range pools {
		if err := a.add(j, pool, limit); err != nil {
			return nil, err
		}
	}
	return a, nil
}

// add takes the product with the chain that counts a pool's sources in each state.
func (a *Arrivals) add(j *job.Job, pool pool, limit int) error {
	source := Relevant(j.Model, pool.Markov)
	var chain Chain
	var rates []float64
	if len(source.Rates) == 2 && source.Initial == nil {
		chain, rates = binomial(source, pool.Count, j.Cut())
	} else {
		if occupancies(pool.Count, len(source.Rates))*float64(a.Size()) > float64(limit) {
			return job.ErrBudget
		}
		chain, rates = multinomial(source, pool.Count)
	}
	if chain.Size()*a.Size() > limit {
		return job.ErrBudget
	}
	a.join(chain, pool.Flows, rates)
	return nil
}

// Relevant returns the process without the states that the model's span never sees, and
// without an initial state that the span has forgotten.
func Relevant(m *queue.Model, source *queue.Markov) *queue.Markov {
	if regime := m.Span().Regime; source.Initial != nil && (regime == queue.Transient || regime == queue.RandomSteps) {
		return source
	}
	class := ctmc.ClosedClass(source.Jumps)
	closed := &queue.Markov{}
	for _, i := range class {
		row := make([]float64, len(class))
		for k, to := range class {
			row[k] = source.Jumps[i][to]
		}
		closed.Rates, closed.Jumps = append(closed.Rates, source.Rates[i]), append(closed.Jumps, row)
	}
	return closed
}

// Single returns the chain of one source.
func Single(source *queue.Markov) Chain {
	chain := Chain{Start: source.Start()}
	for from, row := range source.Jumps {
		for to, rate := range row {
			if rate > 0 {
				chain.Jumps = append(chain.Jumps, ctmc.Jump{From: from, To: to, Rate: rate})
			}
		}
	}
	return chain
}

// binomial counts the two-state sources in the second state, leaving out counts rarer than cut.
// The chain is reversible, so that changes the others' chances only by their sum.
func binomial(source *queue.Markov, count int, cut float64) (Chain, []float64) {
	up, down, n := source.Jumps[0][1], source.Jumps[1][0], float64(count)
	low := math.Round(n * up / (up + down))
	law := []float64{1}
	// A flow's own packets weigh a count by its rate, so the first neighbour always stays.
	for w := 1.0; low > 0 && w >= cut; low-- {
		w *= low * down / ((n - low + 1) * up)
		law = append(law, w)
	}
	slices.Reverse(law)
	for k, w := low+float64(len(law))-1, 1.0; k < n && w >= cut; k++ {
		w *= (n - k) * up / ((k + 1) * down)
		law = append(law, w)
	}
	floats.Scale(1/floats.Sum(law), law)

	chain, rates := Chain{Start: law}, make([]float64, len(law))
	for i := range law {
		k := low + float64(i)
		rates[i] = ((n-k)*source.Rates[0] + k*source.Rates[1]) / n
		if i > 0 {
			chain.Jumps = append(chain.Jumps, ctmc.Jump{From: i - 1, To: i, Rate: (n - k + 1) * up}, ctmc.Jump{From: i, To: i - 1, Rate: k * down})
		}
	}
	return chain, rates
}

// occupancies returns the number of ways to spread count sources over the states.
func occupancies(count, states int) float64 {
	ways := 1.0
	for i := 1; i < states; i++ {
		ways *= float64(count+i) / float64(i)
	}
	return math.Round(ways)
}

// multinomial counts the sources in every state.
func multinomial(source *queue.Markov, count int) (Chain, []float64) {
	states, single := len(source.Rates), Single(source)
	var all [][]uint32
	var spread func(prefix []uint32, left uint32)
	spread = func(prefix []uint32, left uint32) {
		if len(prefix) == states-1 {
			all = append(all, append(slices.Clone(prefix), left))
			return
		}
		for k := range left + 1 {
			spread(append(prefix, k), left-k)
		}
	}
	spread(make([]uint32, 0, states), uint32(count))

	key := func(counts []uint32) string {
		bytes := make([]byte, 0, 4*states)
		for _, k := range counts {
			bytes = binary.LittleEndian.AppendUint32(bytes, k)
		}
		return string(bytes)
	}
	index := make(map[string]int, len(all))
	for i, counts := range all {
		index[key(counts)] = i
	}

	chain, rates := Chain{Start: make([]float64, len(all))}, make([]float64, len(all))
	for i, counts := range all {
		logChance, _ := math.Lgamma(float64(count) + 1)
		for s, k := range counts {
			if k > 0 {
				logFactorial, _ := math.Lgamma(float64(k) + 1)
				logChance += float64(k)*math.Log(single.Start[s]) - logFactorial
				rates[i] += float64(k) * source.Rates[s] / float64(count)
			}
		}
		chain.Start[i] = math.Exp(logChance)
		for _, jump := range single.Jumps {
			if k := counts[jump.From]; k > 0 {
				counts[jump.From]--
				counts[jump.To]++
				chain.Jumps = append(chain.Jumps, ctmc.Jump{From: i, To: index[key(counts)], Rate: float64(k) * jump.Rate})
				counts[jump.From]++
				counts[jump.To]--
			}
		}
	}
	return chain, rates
}
