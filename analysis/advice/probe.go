package advice

import (
	"math"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/internal/sim"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A probe judges models that differ in one setting, each of which lies between the last that met every objective and the
// last that did not. An objective that is met at both those ends is met between them, so it is not analysed again.
type probe struct {
	*guide
	// suspects are the objectives that failed last, and others the rest.
	suspects, others []int
	// hasPassed means that some model has met every objective.
	hasPassed bool
	// failedByMargin means that the last model to fail had every estimate within its limit by half its own error.
	failedByMargin bool
	// A probe that defers does not simulate the lowest class of a model that fails in a higher one. Its objectives are then
	// deferred: left out until the search has an answer.
	defers   bool
	deferred []int
}

// newProbe starts from a model's own result. That model is the one at some point of the search.
func (s *search) newProbe(m *queue.Model, result *queue.Result, own float64, model func(x float64) *queue.Model) *probe {
	p := &probe{guide: s.newGuide(m, model), hasPassed: result.Meets(m)}
	for i, o := range m.Objectives {
		p.learn(i, own, o, result.Objectives[i])
		if result.Objectives[i].Meets(o) {
			p.others = append(p.others, i)
		} else {
			p.suspects = append(p.suspects, i)
		}
	}
	return p
}

// watched returns the objectives that decide the search, as far as is known.
func (p *probe) watched() []int {
	if p.suspects != nil {
		return p.suspects
	}
	return p.others
}

// excess returns that of the worst objective at some point. It is infinite once the budget is spent.
func (p *probe) excess(x float64) float64 {
	p.cutShort = p.cutShort || p.isOver()
	if p.cutShort {
		return math.Inf(1)
	}
	isBracketed := p.hasPassed && p.suspects != nil
	worst, failed := p.judge(x, p.suspects)
	if failed == nil && !isBracketed {
		var rest float64
		rest, failed = p.judgeOthers(x)
		worst = max(worst, rest)
	}
	if failed == nil {
		p.hasPassed = true
		return worst
	}
	all := slices.Concat(p.suspects, p.others)
	p.suspects, p.others = failed, slices.DeleteFunc(all, func(i int) bool { return slices.Contains(failed, i) })
	slices.Sort(p.others)
	return worst
}

// judgeOthers is judge for the objectives that have not failed, and may defer some.
func (p *probe) judgeOthers(x float64) (worst float64, failed []int) {
	if !p.defers {
		return p.judge(x, p.others)
	}
	m := p.model(x)
	lowest, _ := sim.LowestClass(m)
	isHigher := func(i int) bool {
		class := m.ClassOf(m.Objectives[i])
		return class != queue.AllClasses && class < lowest
	}
	lower := slices.DeleteFunc(slices.Clone(p.others), isHigher)
	if len(lower) == 0 || len(lower) == len(p.others) {
		return p.judge(x, p.others)
	}
	higher := slices.DeleteFunc(slices.Clone(p.others), func(i int) bool { return !isHigher(i) })
	worst, failed = p.judge(x, higher)
	if failed != nil {
		p.others, p.deferred = higher, lower
		return worst, failed
	}
	rest, failed := p.judge(x, lower)
	return max(worst, rest), failed
}

// judgeDeferred returns the excess of the deferred objectives. If they fail, they are the only ones that are judged from then on.
func (p *probe) judgeDeferred(x float64) float64 {
	worst, failed := p.judge(x, p.deferred)
	if failed != nil {
		p.suspects, p.others = failed, slices.DeleteFunc(p.deferred, func(i int) bool { return slices.Contains(failed, i) })
	}
	p.defers, p.deferred = false, nil
	return worst
}

// judge analyses some objectives. It returns the excess of the worst, and those that fail.
func (p *probe) judge(x float64, chosen []int) (worst float64, failed []int) {
	if len(chosen) == 0 {
		return math.Inf(-1), nil
	}
	m := p.model(x)
	asked := *m
	asked.Objectives = nil
	for _, i := range chosen {
		asked.Objectives = append(asked.Objectives, m.Objectives[i])
	}
	r, byMargin := p.analyze(&asked, true), true
	for k, o := range asked.Objectives {
		if r != nil {
			p.learn(chosen[k], x, o, r.Objectives[k])
		}
		if r == nil || !r.Objectives[k].Meets(o) {
			failed = append(failed, chosen[k])
			byMargin = byMargin && r != nil && r.Objectives[k].Held(o)+r.Objectives[k].Error/4 < o.Limit
		}
	}
	if failed != nil {
		p.failedByMargin = byMargin
	}
	return excess(&asked, r, nil), failed
}
