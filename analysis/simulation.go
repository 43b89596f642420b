package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/internal/combine"
	"github.com/sojourn-operator/sojourn/analysis/internal/feature"
	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/importance"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/part"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/rarestates"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/smooth"
	"github.com/sojourn-operator/sojourn/analysis/internal/scales"
	"github.com/sojourn-operator/sojourn/analysis/internal/sim"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A simulation takes usualEvents, about half a second, and mostEvents if nothing else decides an
// objective. A search takes briefEvents, and a small part of a model roughEvents.
const usualEvents, mostEvents, briefEvents, roughEvents = 1.5e7, 6e7, 4e6, 1e6

// tcpEvents leave a simulation's noise far below the difference between the simulated TCP and a real one.
const tcpEvents = 6e6

// Where only the figures beside the objectives rest on it, a simulation takes quickEvents if those give the mean delay to within
// meanPrecision. The result says so if that is worse than notedPrecision.
const quickEvents, meanPrecision, notedPrecision = 3e6, 0.25, 0.05

// longEvents returns the length of a second simulation. After one of a length that was asked for, it is in proportion.
func longEvents(first float64) float64 {
	if first == tcpEvents {
		return mostEvents
	}
	return first * mostEvents / usualEvents
}

func eventsFor(m *queue.Model, options Options) float64 {
	switch hasTCP := m.HasTCP(queue.AllClasses); {
	case options.Events > 0:
		return options.Events
	case options.Brief && hasTCP:
		return roughEvents
	case options.Brief:
		return briefEvents
	case hasTCP:
		return tcpEvents
	}
	return usualEvents
}

// simulate runs a simulation that is no longer than its figures need.
func simulate(j *job.Job, analyze job.Analyzer) (r *queue.Result, err error) {
	if j.Events == briefEvents && j.Brief && !j.Figures && !canResolve(j) { // a search needs only an idea of how far off it is
		j.Events = roughEvents
	}
	if !j.Quick || j.Span().Regime != queue.LongRun || len(j.Objectives) == 0 ||
		slices.ContainsFunc(j.Objectives, func(o queue.Objective) bool { return !isRare(o) }) {
		return simulateFor(j, analyze, j.Events)
	}
	model, last := j.Model, len(j.Objectives)
	j.Model = part.WithObjectives(model, append(slices.Clip(j.Objectives), queue.Objective{Metric: queue.MeanDelay, Flow: queue.AllFlows})...)
	for _, j.Events = range []float64{quickEvents, usualEvents} {
		r, err = sim.Solve(j, sim.Options{Events: j.Events})
		if err != nil {
			return nil, err
		}
		mean := r.Objectives[last]
		r.Objectives = r.Objectives[:last]
		if mean.Error > notedPrecision*mean.Value && mean.Error < mean.Value {
			r.Method = r.Method.With(queue.Method{Note: fmt.Sprintf("the simulated mean delay is good to %.0f%%, and the quantiles to less", 100*mean.Error/mean.Value)})
		}
		if mean.Error <= meanPrecision*mean.Value {
			break
		}
	}
	j.Model = model
	noteUnvisited(j, r, j.Events)
	return r, nil
}

// canResolve reports whether a simulation could show any objective to be met.
func canResolve(j *job.Job) bool {
	least := sim.Resolution(j, j.Events)
	return slices.ContainsFunc(j.Objectives, func(o queue.Objective) bool { return !isRare(o) || o.Limit >= least })
}

func followsLowest(j *job.Job) bool {
	_, isFollowed := sim.LowestClass(j.Model)
	return isFollowed && !j.Backlogged
}

func simulateLowest(j *job.Job, _ job.Analyzer) (*queue.Result, error) {
	class, _ := sim.LowestClass(j.Model)
	asked := j.Objectives
	smoothed := smooth.Above(j.Model, class)
	doubt := smoothed.Doubt + smoothed.Excess
	if doubt <= smooth.MostDoubt {
		j.Model = smoothed.Model
	} else {
		doubt = 0
	}
	r, err := sim.SolveLowest(j, doubt, 0)
	if err != nil {
		return nil, err
	}
	for i, o := range j.Objectives {
		if p := &r.Objectives[i]; p.KeptDelay > 0 { // what smoothing took off the deadline, it must add to this
			p.KeptDelay += asked[i].Delay - o.Delay
		}
	}
	return r, nil
}

func simulateToResolve(j *job.Job, analyze job.Analyzer) (*queue.Result, error) {
	return simulateFor(j, analyze, sim.EventsToResolve(j))
}

func simulateLonger(j *job.Job, analyze job.Analyzer) (*queue.Result, error) {
	return simulateFor(j, analyze, longEvents(j.Events))
}

// simulateFor runs a simulation of some length, and has each mean delay allow for what it may have missed.
func simulateFor(j *job.Job, analyze job.Analyzer, events float64) (*queue.Result, error) {
	r, err := sim.Solve(j, sim.Options{Events: events})
	if err != nil {
		return nil, err
	}
	for i, o := range j.Objectives {
		if o.Metric == queue.MeanDelay {
			r.Objectives[i] = rarestates.Allow(j, analyze, o, r.Objectives[i], sim.Missed(j, o, events))
		}
	}
	noteUnvisited(j, r, events)
	return r, nil
}

// noteUnvisited says so if a run was too short to visit every state of the rates, and that could matter.
func noteUnvisited(j *job.Job, r *queue.Result, events float64) {
	if !j.Brief && scales.HasUnvisited(j.Model, sim.Seconds(j, events)) && sim.Resolution(j, events)*scales.LongestDelay(j.Model, queue.AllClasses) > job.Precision*r.MeanDelay {
		r.Method = r.Method.With(queue.Method{Note: rarestates.Unvisited})
	}
}

// sampleByImportance gives the sampler what it needs to know of the losses. It divides the share of packets that are
// delivered late by the share that are delivered, where the objective is on those.
func sampleByImportance(j *job.Job, analyze job.Analyzer) (*queue.Result, error) {
	o := j.Objectives[0]
	var losses []float64
	// Losses make a lower class less often in the way. That is too little to matter to a search, and nothing if the class is always busy.
	class := j.ClassOf(o)
	if class != queue.AllClasses && class < len(j.Link.Classes)-1 && feature.MayDrop(&j.Link) && !j.Brief && !j.Backlogged {
		losses = part.SimulatedLosses(j, analyze)
	}
	r, err := sampleSmoothed(j, losses)
	if err != nil || o.Metric != queue.LateDelivered || !feature.MayDrop(j.Link.For(j.ClassOf(o))) {
		return r, err
	}
	lost := analyze(part.WithObjectives(j.Model, combine.LossOf(o)), job.Ask{Rough: true, Backlogged: j.Backlogged})
	if lost == nil {
		return nil, job.ErrBudget
	}
	late, loss := combine.RangeOf(o, r.Objectives[0]), combine.RangeOf(o, lost.Objectives[0])
	late.High = math.Min(1, late.High/(1-loss.High))
	late.Value = min(late.High, late.Value/(1-(loss.Low+loss.High)/2))
	late.Low /= 1 - loss.Low
	r.Objectives[0] = late.Prediction(r.Method)
	return r, nil
}

// sampleSmoothed takes the top classes as a slower link, where that is near enough: in a search, and for a verdict that it leaves beyond doubt.
func sampleSmoothed(j *job.Job, losses []float64) (*queue.Result, error) {
	const beyondDoubt = 0.5
	if !j.Brief && !j.VerdictOnly {
		return importance.Solve(j, 0, losses...)
	}
	whole, o := j.Model, j.Objectives[0]
	smoothed := smooth.Above(whole, j.ClassOf(o))
	if smoothed.Model == whole {
		return importance.Solve(j, 0, losses...)
	}
	j.Model = smoothed.Model
	r, err := importance.Solve(j, 0, losses...)
	j.Model = whole
	if err != nil {
		return nil, err
	}
	p := &r.Objectives[0]
	p.Value = min(1, p.Value*(1+smoothed.Doubt))
	if j.Brief || p.Value+p.Error <= beyondDoubt*o.Limit {
		return r, nil
	}
	return importance.Solve(j, 0, losses...)
}
