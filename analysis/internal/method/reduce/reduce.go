// Package reduce stands a small Markov chain in for many Markov sources.
//
// Sources are merged two groups at a time. The product of two chains is lumped, by its total rate,
// into a few states. That keeps the law of the rate, but forgets part of how long each rate lasts, so
// the lumped chain is then slowed until it fills a queue as the true sources do: until the two agree
// in the moment generating function of their work, at the time scale on which overflows build up.
package reduce

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/dense"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/roots"
	"github.com/sojourn-operator/sojourn/analysis/internal/phases"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// caution slows the final chain further, so that what error is left tends to the safe side.
const caution = 0.9

// A group is some sources, as one chain.
type group struct {
	jumps dense.Matrix
	law   []float64
	// work is the total work a second in each state, and parts each pool's part of it, at [state][pool].
	work  []float64
	parts dense.Matrix
	// cumulant is the true sources' log moment generating function at the critical scale, less its mean.
	cumulant float64
}

// A scale is the time over which an overflow builds up, and the tilt of the rates that makes one likely.
type scale struct{ time, tilt float64 }

// Arrivals returns a chain of at most the given number of phases for all the flows.
func Arrivals(j *job.Job, states int) (*phases.Arrivals, error) {
	a, pools := phases.Sort(j.Model)
	if len(pools) == 0 {
		return nil, job.ErrUnsupported
	}
	singles := make([]*group, len(pools))
	var cost float64
	for i, pool := range pools {
		source := phases.Relevant(j.Model, pool.Markov)
		if source.Initial != nil {
			return nil, job.ErrUnsupported
		}
		n := len(source.Rates)
		g := &group{jumps: dense.New(n), law: source.Stationary(), parts: dense.Rectangle(n, len(pools))}
		for s, rate := range source.Rates {
			copy(g.jumps.Row(s), source.Jumps[s])
			g.work = append(g.work, rate*pool.Size.Mean()*pool.Offered)
			g.parts.Row(s)[i] = g.work[s]
		}
		singles[i] = g
		cost += 1e4*job.Cube(n) + (2*math.Log2(float64(pool.Count))+1)*400*job.Cube(states)
	}
	if err := j.Spend(cost); err != nil {
		return nil, err
	}
	at := criticalScale(j, pools, singles)

	var groups []*group
	for i, g := range singles {
		g.cumulant = g.logMoment(at, 1)
		var whole *group
		for n := pools[i].Count; ; g = merge(g, g, states, at) {
			if n%2 == 1 {
				whole = merge(whole, g, states, at)
			}
			if n /= 2; n == 0 {
				break
			}
		}
		groups = append(groups, merge(whole, still(len(pools)), states, at))
		if err := j.Context.Err(); err != nil {
			return nil, err
		}
	}
	for len(groups) > 1 { // as in Huffman's code, so that no group is lumped many times
		slices.SortStableFunc(groups, func(a, b *group) int { return cmp.Compare(a.cumulant, b.cumulant) })
		groups = append(groups[2:], merge(groups[0], groups[1], states, at))
	}

	all := groups[0]
	floats.Scale(caution, all.jumps.Data)
	chain := phases.Single(&queue.Markov{Jumps: all.jumps.AllRows(), Initial: all.law})
	rates := make([][]float64, len(pools))
	for i, pool := range pools {
		for _, parts := range all.parts.AllRows() {
			rates[i] = append(rates[i], parts[i]/(float64(pool.Count)*pool.Size.Mean()*max(pool.Offered, 1e-300)))
		}
	}
	a.Join(chain, pools, rates)
	return a, nil
}

// still returns a group of no sources.
func still(pools int) *group {
	return &group{jumps: dense.New(1), law: []float64{1}, work: []float64{0}, parts: dense.Rectangle(1, pools)}
}

// logMoment returns log E[exp(tilt * (work in the time - its mean))], with the chain run at a speed.
func (g *group) logMoment(at scale, speed float64) float64 {
	n, mean := len(g.law), floats.Dot(g.law, g.work)
	growth := dense.RowSums(g.jumps)
	for i, leave := range growth {
		growth[i] = at.tilt*(g.work[i]-mean) - speed*leave
	}
	lowest := floats.Min(growth)
	halvings := max(0, int(math.Ceil(math.Log2(max(floats.Max(growth)-lowest, -lowest, 1e-300)*at.time)))+3)
	step := math.Ldexp(at.time, -halvings)
	shifted := dense.New(n).Add(speed*step, g.jumps)
	for i, v := range growth {
		shifted.Row(i)[i] = (v - lowest) * step
	}
	power := dense.Identity(n)
	for k := 9.0; k > 0; k-- {
		power = dense.Identity(n).Add(1/k, dense.Product(power, shifted))
	}
	logScale := lowest * step
	for range halvings {
		power = dense.Product(power, power)
		largest := floats.Max(power.Data)
		floats.Scale(1/largest, power.Data)
		logScale = 2*logScale + math.Log(largest)
	}
	return logScale + math.Log(floats.Sum(power.Left(g.law)))
}

// criticalScale finds, by Chernoff's bound, the time over which the backlog of the objectives'
// rarity is most likely to have built up.
func criticalScale(j *job.Job, pools []phases.Pool, singles []*group) scale {
	depth := math.Log(1e3)
	for _, o := range j.Objectives {
		if o.Metric != queue.MeanDelay && o.Metric != queue.Throughput && o.Limit > 0 {
			depth = max(depth, -math.Log(max(o.Limit, 1e-12)))
		}
	}
	depth -= math.Log(10) // Chernoff's bound overstates by about this much
	var variance, stay, shortest, longest float64
	shortest = math.Inf(1)
	for i, g := range singles {
		mean := floats.Dot(g.law, g.work)
		for s, leave := range dense.RowSums(g.jumps) {
			if part := float64(pools[i].Count) * g.law[s] * math.Pow(g.work[s]-mean, 2); part > 0 && leave > 0 {
				variance, stay = variance+part, stay+part*leave
				shortest, longest = min(shortest, 1/leave), max(longest, 1/leave)
			}
		}
	}
	if variance == 0 {
		return scale{1, 0}
	}
	_, offered := j.OfferedWork()
	spare := max(j.Capacity()-offered, 0.2*math.Sqrt(variance))
	backlog := func(time float64) (at scale, work float64) {
		gaussian := math.Log(math.Sqrt(2*depth/variance) / time)
		logTilt, least := roots.Maximum(func(logTilt float64) float64 {
			sum := depth
			for i, g := range singles {
				sum += float64(pools[i].Count) * g.logMoment(scale{time, math.Exp(logTilt)}, 1)
			}
			return -sum / math.Exp(logTilt)
		}, gaussian-5, gaussian+1+max(0, math.Log(time/shortest)/2), 12)
		return scale{time, math.Exp(logTilt)}, -least - spare*time
	}
	// Below the sources' own time scale the speed of the chain could not be told from the match.
	logTime, _ := roots.Maximum(func(logTime float64) float64 {
		_, work := backlog(math.Exp(logTime))
		return work
	}, math.Log(variance/stay), math.Log(300*longest), 10)
	at, _ := backlog(math.Exp(logTime))
	return at
}

// merge returns a group of at most the given number of states for two groups together. The first may be nil.
func merge(a, b *group, states int, at scale) *group {
	if a == nil {
		return b
	}
	nb := len(b.law)
	law, work := make([]float64, len(a.law)*nb), make([]float64, len(a.law)*nb)
	for i := range law {
		law[i], work[i] = a.law[i/nb]*b.law[i%nb], a.work[i/nb]+b.work[i%nb]
	}
	bin, bins := lump(law, work, states)
	g := &group{jumps: dense.New(bins), law: make([]float64, bins), parts: dense.Rectangle(bins, a.parts.Cols), cumulant: a.cumulant + b.cumulant}
	for i, mass := range law {
		x, y, flux := i/nb, i%nb, g.jumps.Row(bin[i])
		g.law[bin[i]] += mass
		floats.AddScaled(g.parts.Row(bin[i]), mass, a.parts.Row(x))
		floats.AddScaled(g.parts.Row(bin[i]), mass, b.parts.Row(y))
		for to, rate := range a.jumps.Row(x) {
			flux[bin[to*nb+y]] += mass * rate
		}
		for to, rate := range b.jumps.Row(y) {
			flux[bin[x*nb+to]] += mass * rate
		}
	}
	for s, mass := range g.law {
		floats.Scale(1/mass, g.parts.Row(s))
		floats.Scale(1/mass, g.jumps.Row(s))
		g.jumps.Row(s)[s] = 0
	}
	g.work = dense.RowSums(g.parts)
	if bins == len(law) || bins == 1 {
		return g
	}
	g.restoreVariance(varianceOf(law, work))
	excess := func(logSpeed float64) float64 { return g.cumulant - g.logMoment(at, math.Exp(logSpeed)) }
	bracket := roots.Between(excess, -5, 0.5)
	switch {
	case bracket.AtBad <= 0:
		bracket.Good = bracket.Bad
	case bracket.AtGood <= 0:
		bracket = bracket.Narrow(excess, 1e-4)
	}
	floats.Scale(math.Exp(bracket.Good), g.jumps.Data)
	return g
}

func varianceOf(law, values []float64) (sum float64) {
	mean := floats.Dot(law, values)
	for i, mass := range law {
		sum += mass * (values[i] - mean) * (values[i] - mean)
	}
	return sum
}

// restoreVariance spreads the rates to make up for the variance within each lump, keeping every pool's mean.
func (g *group) restoreVariance(variance float64) {
	mean, means := floats.Dot(g.law, g.work), g.parts.Left(g.law)
	spread := math.Sqrt(variance / varianceOf(g.law, g.work))
	for s, work := range g.work {
		if work > 0 {
			floats.Scale(max(0, mean+spread*(work-mean))/work, g.parts.Row(s))
		}
	}
	for pool, now := range g.parts.Left(g.law) {
		for _, parts := range g.parts.AllRows() {
			if now > 0 {
				parts[pool] *= means[pool] / now
			}
		}
	}
	g.work = dense.RowSums(g.parts)
}

// lump assigns states to at most the given number of bins of neighbouring rates. Bins widen slowly
// into the upper tail, which decides overflows, and quickly into the lower one.
func lump(law, work []float64, most int) (bin []int, bins int) {
	order := make([]int, len(law))
	for i := range order {
		order[i] = i
	}
	if len(law) <= most {
		return order, len(law)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(work[a], work[b]) })
	above := make([]float64, len(order)+1)
	for k := len(order) - 1; k >= 0; k-- {
		above[k] = above[k+1] + law[order[k]]
	}
	distance, below := make([]float64, len(order)), 0.0
	for k := 1; k < len(order); k++ {
		below += law[order[k-1]]
		distance[k] = distance[k-1]
		if min(below, above[k]) > 1e-16 {
			distance[k] += (work[order[k]] - work[order[k-1]]) * math.Pow(below, 0.3) * math.Pow(above[k], 0.08)
		}
	}
	bin = make([]int, len(law))
	last, total := -1, distance[len(order)-1]+1e-300
	for k, state := range order {
		if slot := min(most-1, int(distance[k]/total*float64(most))); slot != last {
			last, bins = slot, bins+1
		}
		bin[state] = bins - 1
	}
	return bin, bins
}
