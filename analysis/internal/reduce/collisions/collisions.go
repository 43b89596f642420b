// Package collisions adds to an objective what a fair queue's rare hash collisions do to it. The other methods give its
// value v under the usual hash, which has none. With nₛ the mean number of collisions of the kind s, and vₛ the value
// when there is one, the whole is
//
//	v + Σ nₛ(vₛ - v).
//
// Each vₛ is found only as well as the sum needs, first by a bound and then by simulations of that collision, so a chance of
// 1 in 1,000 costs no more than a certainty. This is stratified sampling (Asmussen and Glynn 2007, "Stochastic Simulation", V.7).
package collisions

import (
	"math"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/internal/combine"
	"github.com/sojourn-operator/sojourn/analysis/internal/hashing"
	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/part"
	"github.com/sojourn-operator/sojourn/analysis/internal/sim"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A try at a kind of collision is a bound by some methods, or a simulation of so many events.
type try struct {
	by     job.Methods
	events float64
}

// tries go from the cheapest. Only the first forPrecision are spent where the verdict is clear, and simulations then on at most
// mostForPrecision kinds. A search stops after forSearch.
var tries = []try{{job.Bounds, 0}, {job.Simulation, 5e5}, {job.Unsimulated, 0}, {job.Simulation, 3e6}, {job.Simulation, 1.8e7}}

const forPrecision, forSearch, mostForPrecision = 2, 4, 8

// mostTries for one objective are more than a budget pays for.
const mostTries = 100

// A counter is that of one model.
type counter struct {
	*job.Job
	analyze job.Analyzer
	hash    *hashing.Table
}

// Count changes the known objectives of a result under the usual hash to those under any.
func Count(j *job.Job, analyze job.Analyzer, r *queue.Result) {
	c := &counter{Job: j, analyze: analyze, hash: hashing.Of(j.Model)}
	for i, o := range j.Objectives {
		p := &r.Objectives[i]
		if combine.IsUnknown(*p) || math.IsInf(p.Value, 1) {
			continue
		}
		s := &sum{counter: c, index: i, objective: o, usual: combine.RangeOf(o, *p), kinds: c.kindsOf(o), triedAtOnce: map[job.Methods]bool{}}
		s.narrow()
		s.addTo(p)
		r.Method = r.Method.With(p.Method)
	}
}

// A sum is that of one objective.
type sum struct {
	*counter
	index     int
	objective queue.Objective
	usual     combine.Range
	kinds     []*kind
	method    queue.Method
	// triedAtOnce says by which methods a bound has been tried on all the kinds without TCP together.
	triedAtOnce map[job.Methods]bool
}

// added returns what the collisions add. It is only a bound while none has been seen to add anything.
func (s *sum) added() (r combine.Range) {
	for _, k := range s.kinds {
		r.Value += k.number * k.effect.Value
		r.Low += k.number * k.effect.Low
		r.High += k.number * k.effect.High
	}
	r.AtMost = r.Value == 0
	return r
}

// narrow tries again at the kind that is most in doubt, until the verdict is clear and the value precise, or no try could help.
func (s *sum) narrow() {
	limit := s.objective.Limit
	simulations := 0
	for range mostTries {
		added := s.added()
		isOpen := s.usual.Low+added.Low <= limit && s.usual.High+added.High > limit
		doubt, usualDoubt := added.High-added.Low, s.usual.High-s.usual.Low
		isRough := doubt > max(job.Precision*(s.usual.Value+added.Value), job.Negligible*limit, usualDoubt)
		most := len(tries)
		switch {
		case s.Brief && (!isOpen || s.usual.Value > limit), !isOpen && (!isRough || simulations == mostForPrecision):
			return
		case !isOpen || doubt < usualDoubt/2:
			most = forPrecision
		case s.Brief:
			most = forSearch
		}
		var worst *kind
		for _, k := range s.kinds {
			if k.tried < most && k.doubt() > doubt/float64(10*len(s.kinds)) && (worst == nil || k.doubt() > worst.doubt()) {
				worst = k
			}
		}
		if worst == nil {
			return
		}
		if tries[worst.tried].events > 0 {
			simulations++
		}
		s.try(worst)
	}
}

func (s *sum) try(k *kind) {
	t := tries[k.tried]
	k.tried++
	switch {
	case t.events > 0:
		// If nothing was seen, a longer run that sees nothing lowers the bound in proportion.
		isHopeless := k.unseenIn > 0 && k.doubt()*k.unseenIn/tries[len(tries)-1].events > 100*s.objective.Limit
		if !isHopeless && !s.isBeyondSearch(k) {
			s.simulate(k, t.events)
		}
	case s.hasTCP(k):
	case !s.triedAtOnce[t.by]:
		s.triedAtOnce[t.by] = true
		all := slices.DeleteFunc(slices.Clone(s.kinds), func(other *kind) bool {
			return s.hasTCP(other) || other.doubt() < job.Negligible*job.Negligible*s.objective.Limit
		})
		if !s.bound(t.by, append(all, k)...) && len(all) > 1 {
			s.bound(t.by, k)
		}
	default:
		s.bound(t.by, k)
	}
}

// isBeyondSearch reports whether a search's longest simulation of a kind could not show a probability to be met, even if it saw no miss.
func (s *sum) isBeyondSearch(k *kind) bool {
	o := s.objective
	if !s.Brief || s.hasTCP(k) || o.Metric == queue.MeanDelay || o.Metric == queue.Throughput {
		return false
	}
	return k.number*sim.Resolution(s.Job, tries[forSearch-1].events) > o.Limit
}

func (s *sum) hasTCP(k *kind) bool {
	return slices.ContainsFunc(k.flows, func(f int) bool { return s.Flows[f].TCP != nil })
}

// bound reports whether it found one that holds under any of some kinds of collision.
func (s *sum) bound(by job.Methods, kinds ...*kind) bool {
	// The kinds are so rare that a far weaker bound will do. Each flow is shared as often as any kind has it.
	var number float64
	most := make([]int, len(s.Flows))
	for _, k := range kinds {
		number += k.number
		own := make([]int, len(s.Flows))
		for _, f := range k.mayInvolve {
			own[f]++
			most[f] = max(most[f], own[f])
		}
	}
	var shared []int
	for f, senders := range most {
		shared = append(shared, slices.Repeat([]int{f}, senders)...)
	}
	o := s.objective
	o.Limit = min(0.5, o.Limit/min(1, number))
	r := s.analyze(part.WithObjectives(s.Model, o), job.Ask{By: by, ObjectivesOnly: true, Shared: shared})
	if r == nil {
		return false
	}
	high := combine.RangeOf(o, r.Objectives[0]).High
	for _, k := range kinds {
		k.effect.High = max(k.effect.Value, min(k.effect.High, high))
	}
	s.method.Kind = max(s.method.Kind, r.Objectives[0].Method.Kind)
	return high <= o.Limit
}

func (s *sum) simulate(k *kind, events float64) {
	m, index, by := part.WithObjectives(s.Model), s.index, job.Simulation
	for _, o := range s.Objectives { // one run serves them all
		if o.Metric == queue.Throughput {
			o.Metric = queue.Loss
		}
		m.Objectives = append(m.Objectives, o)
	}
	if s.objective.Metric == queue.Throughput {
		m.Objectives, index, by = []queue.Objective{s.objective}, 0, job.Throughput
	}
	r := s.analyze(m, job.Ask{By: by, Rough: true, Shared: k.flows, Events: events})
	if r == nil {
		return
	}
	with := combine.RangeOf(s.objective, r.Objectives[index])
	high := min(k.effect.High, max(0, with.High-s.usual.Low))
	k.effect, k.unseenIn = combine.Range{High: high}, 0
	if with.AtMost {
		k.unseenIn = events
	}
	if !k.isWorstCase {
		k.effect.Value, k.effect.Low = min(high, max(0, with.Value-s.usual.Value)), min(high, max(0, with.Low-s.usual.High))
	}
	s.method = s.method.With(queue.Method{Name: "Collisions", Kind: queue.Simulated})
}

// addTo changes a prediction under the usual hash.
func (s *sum) addTo(p *queue.Prediction) {
	o, added := s.objective, s.added()
	if added.High == 0 {
		return
	}
	value, low, high := s.usual.Value+added.Value, s.usual.Low+added.Low, s.usual.High+added.High
	if o.Metric != queue.MeanDelay {
		value, low, high = min(1, value), min(1, low), min(1, high)
	}
	// Where most of it is a bound, and that leaves the verdict as it is, so is the whole.
	isBound := (s.usual.AtMost || s.usual.High == 0) && high > 2*value && low <= o.Limit
	if isBound {
		value, low = high, high
	}
	more := value - p.Held(o)
	p.Value, p.Peak = max(0, p.Value+more), p.Peak+more
	p.Error, p.Least, p.AtMost, p.Collisions = value-low, 0, isBound, added.Value
	combine.Raise(p, o, high)
	if o.Metric == queue.Throughput && !p.Meets(o) { // the rate was sure only under the usual hash
		p.GuaranteedRate = math.NaN()
	}

	s.method.Kind = max(s.method.Kind, queue.Bound)
	if added.High > job.Negligible*o.Limit {
		s.method.Name = "Collisions"
		s.method.Note = "objectives count the rare hash collisions between flows, and the other figures are for a hash without them"
	}
	p.Method = p.Method.With(s.method)
}
