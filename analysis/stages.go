package analysis

import (
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/internal/combine"
	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/part"
	"github.com/sojourn-operator/sojourn/analysis/internal/sim"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A stage is a point in an analysis, at which some methods are tried on what is still open.
type stage int

const (
	shortcut stage = iota
	heavyTraffic
	exact
	parts
	topClass
	lowestClass
	simulation
	longSchedule
	rareStates
	meanWait
	bounds
	sampling
	resolvingSimulation
	longSimulation
	settledSteps
	throughputBound
	throughputSimulation
	hashCollisions
	replay
	gauge
)

// stagesOf returns the stages that a model goes through, in order.
func stagesOf(m *queue.Model, by job.Methods, options Options) []stage {
	switch {
	case by == job.Exact:
		return []stage{shortcut, exact}
	case by == job.TopClass:
		return []stage{topClass}
	case by == job.Bounds:
		return []stage{bounds}
	case by == job.Unsimulated:
		return []stage{shortcut, exact, parts, bounds, sampling, settledSteps}
	case by == job.Simulation:
		return []stage{simulation}
	case by == job.Gauge:
		return []stage{shortcut, gauge}
	case by == job.Throughput:
		return []stage{throughputSimulation}
	case by == job.RareStates && options.Method == Simulation:
		return nil
	case by == job.RareStates:
		return []stage{rareStates}
	case options.Method == Simulation:
		return []stage{shortcut, simulation, resolvingSimulation, longSimulation}
	}
	stages := []stage{shortcut, exact, parts, simulation, longSchedule, meanWait, bounds, lowestClass, sampling, resolvingSimulation, longSimulation, settledSteps}
	switch {
	case options.ObjectivesOnly && len(m.Objectives) > 0 && !slices.ContainsFunc(m.Objectives, func(o queue.Objective) bool { return !isRare(o) }):
		stages = []stage{shortcut, exact, parts, bounds, lowestClass, sampling, simulation, longSchedule, meanWait, resolvingSimulation, longSimulation, settledSteps}
	case m.HasTCP(queue.AllClasses):
		stages = []stage{shortcut, exact, parts, lowestClass, simulation, bounds, sampling, resolvingSimulation, longSimulation, settledSteps}
	}
	if options.Method == HeavyTraffic {
		stages = slices.Insert(stages, 1, heavyTraffic)
	}
	return stages
}

// A rule says what the methods of a stage are asked.
type rule struct {
	// isOpen chooses the objectives, and wanted says whether to ask even with none. Nil is always.
	isOpen func(*session, standing) bool
	wanted func(s *session) bool
	// apart gives each objective a model and a budget of its own, so that its answer does not depend on the others.
	apart bool
	// budget, if set, is that of each question, in place of what the session has left.
	budget float64
	// closes means that the objectives which are answered are never asked about again, and ends that nothing is.
	closes, ends bool
}

// piecewiseBudget is that of some 40 steps that need importance sampling.
const piecewiseBudget = 4 * job.Work

func (st stage) rule() rule {
	never := func(*session) bool { return false }
	switch st {
	case parts:
		return rule{isOpen: isUnknown, wanted: (*session).lacksFigures, budget: sessionBudget, closes: true}
	case lowestClass:
		return rule{isOpen: isOpenInLowest, wanted: func(s *session) bool { return s.HasTCP(queue.AllClasses) && s.lacksFigures() }, budget: sessionBudget}
	case simulation:
		return rule{isOpen: needsSimulation, wanted: (*session).lacksFigures, budget: sessionBudget}
	case longSchedule:
		return rule{isOpen: isUnsimulated, wanted: func(s *session) bool { return !s.answered[simulation] && s.lacksFigures() }, budget: piecewiseBudget}
	case meanWait:
		return rule{isOpen: noObjective, wanted: func(s *session) bool { return s.answered[simulation] && !s.Brief }}
	case bounds, sampling:
		return rule{isOpen: isUnsettled, wanted: never, apart: true, budget: sessionBudget}
	case resolvingSimulation:
		return rule{isOpen: isUnresolved, wanted: never, budget: sessionBudget}
	case longSimulation:
		return rule{isOpen: needsLongSimulation, wanted: never, budget: sessionBudget}
	case gauge:
		return rule{isOpen: isUnknown, wanted: never, apart: true}
	case settledSteps:
		return rule{isOpen: needsSteps, wanted: never, apart: true, budget: piecewiseBudget}
	}
	return rule{ends: true}
}

// isRare reports whether an objective is on a probability that could be too small to simulate.
func isRare(o queue.Objective) bool { return o.Metric != queue.MeanDelay && o.Limit < 1 }

func isCommon(o queue.Objective) bool { return o.Limit >= job.CommonLimit }

// A standing is an objective and its place, with its prediction so far, and the stage that gave that.
type standing struct {
	objective queue.Objective
	index     int
	queue.Prediction
	from stage
}

func (p standing) isUnknown() bool   { return combine.IsUnknown(p.Prediction) }
func (p standing) isUndecided() bool { return p.Undecided(p.objective) }
func (p standing) isImprecise() bool { return p.AtMost || p.Error > job.Precision*p.Held(p.objective) }

func noObjective(*session, standing) bool { return false }

func isUnknown(_ *session, p standing) bool { return p.isUnknown() }

// isUnsettled is false once no method for rare events could say more that matters: the verdict is clear, and the
// value is either precise or far below its limit.
func isUnsettled(s *session, p standing) bool {
	switch o := p.objective; {
	case !isRare(o), s.ObjectivesOnly && p.from == lowestClass && isCommon(o):
		return false
	case s.Brief && p.from == simulation && !p.AtMost && p.Held(o)-p.Error > max(job.CommonLimit, 2*o.Limit): // it was seen often
		return false
	case p.AtMost:
		return p.Held(o)+p.Error > 2*job.Negligible*o.Limit
	}
	return p.isUnknown() || p.isUndecided() || p.isImprecise()
}

// isOpenInLowest chooses the objectives for a simulation of the lowest class alone. Without TCP, that is worth it only below other classes.
func isOpenInLowest(s *session, p standing) bool {
	o := p.objective
	class, _ := sim.LowestClass(s.Model)
	isOnPackets := o.Metric == queue.Late || o.Metric == queue.LateDelivered || o.Metric == queue.Loss
	if !isOnPackets || len(s.Link.Classes) > 0 && s.ClassOf(o) != class || !p.isUnknown() && !p.isUndecided() {
		return false
	}
	isRandom := slices.ContainsFunc(s.Flows, func(f queue.Flow) bool { return f.Class == class && f.Period == 0 })
	return s.HasTCP(queue.AllClasses) || class > 0 && isRandom && isCommon(o)
}

// needsSimulation is false if an objective is met, or has an estimate that decides it or is precise, or one that
// is too small for a simulation to say more.
func needsSimulation(s *session, p standing) bool {
	return p.isUnknown() || p.from != lowestClass && p.isUndecided() && p.isImprecise() && p.Value+p.Error > sim.Resolution(s.job(s.Model), s.events)
}

func isUnsimulated(s *session, p standing) bool {
	return !s.answered[simulation] && (p.isUnknown() || p.isUndecided())
}

// isUnresolved is true beside TCP if an objective may be met, and only a longer run could say by how much.
func isUnresolved(s *session, p standing) bool {
	r, limit := combine.RangeOf(p.objective, p.Prediction), p.objective.Limit
	if !s.answered[simulation] || p.from == lowestClass || !s.HasTCP(queue.AllClasses) || r.Low > limit || r.High-r.Value <= sim.ResolvedPart*limit || s.Brief && r.High <= limit {
		return false
	}
	return sim.EventsToResolve(s.job(part.WithObjectives(s.Model, p.objective))) > 0 && !s.isLostToCollisions(p)
}

// needsLongSimulation is false where the limit is too small for one, or a sharper method has already left it undecided.
func needsLongSimulation(s *session, p standing) bool {
	if s.Brief || !s.answered[simulation] || p.from == lowestClass || !p.isUndecided() || !p.AtMost && p.from != simulation && p.from != resolvingSimulation {
		return false
	}
	isInReach := p.objective.Metric == queue.MeanDelay || p.objective.Limit >= sim.Resolution(s.job(s.Model), longEvents(s.events))
	isSeenPast := !p.AtMost && p.Value > p.objective.Limit // then more of the same may show that it is violated
	return (isInReach || isSeenPast) && !s.isLostToCollisions(p)
}

func needsSteps(s *session, p standing) bool {
	return !s.answered[longSchedule] && isRare(p.objective) && (p.isUnknown() || p.isUndecided())
}
