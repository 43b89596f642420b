// Package importance estimates a small probability by importance sampling. A packet that arrives at
// time 0 is late only if, in some window of length t before it, the work A outran the service S. Paths
// are drawn from a mixture, over t, of the laws
//
//	dQ/dP = exp(θ(A - S)) / E[exp(θ(A - S))],
//
// each with the θ of its Chernoff bound, under which that is usual (Sadowsky and Bucklew 1990, "On large deviations
// theory and asymptotically efficient Monte Carlo estimation"; Boots and Mandjes 2002, "Fast simulation of a queue fed by a
// superposition of many (heavy-tailed) sources"). A miss counts for its likelihood ratio, which likelihood.go states. That is
// a product over sources, so no joint chain is needed.
//
// The terms:
//
//   - A window is a time that ends at 0, and an event one way to miss the objective: to be late, or to find so many packets.
//   - A tilt is the exponential change of measure for one event in one window. The mixture has a component for each.
//   - An environment is the states of the sources and of the link through time. A history is one with all its packets.
//   - A climb is an event that needs the queue to grow through a drop function.
//
// There are two samplers. The one-stage sampler draws histories, and takes batches, loops, classes and buckets. Without
// those, the environment is cheap and holds most of the variance. The two-stage sampler then scores each by its own Chernoff
// bound, and by Russian roulette gives only some their packets, tilted for that environment alone. That is two to four times
// as fast on large links, and only it can follow a climb.
package importance

import (
	"cmp"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/loop"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/rank"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

const (
	// Windows whose bounds are below this part of the limit are left out, and the error allows for ten of them.
	omitted = job.Negligible / 10
	// So are those below this part of the mean score. Bounds fall off geometrically, so together they
	// make about 1%, which the error also allows for.
	trimmed, trimmedInAll = 3e-3, 0.01
	// pilotDraws environments, twice over, set the mixture's shares before any is counted.
	pilotDraws, fewestInRound = 200, 20
)

// The weights of a climb have a long tail, which a run mostly does not see. Against the exact methods,
// those through a few packets' lengths came out a tenth low on average.
const unseenInClimbs = 0.15

// Solve estimates the model's one objective. For one on delivered packets, it gives the share of all
// offered packets that are delivered late. The seed varies the draws. losses, if given, holds each flow's.
func Solve(j *job.Job, seed uint64, losses ...float64) (*queue.Result, error) {
	p, err := pose(j, losses...)
	if err != nil {
		return nil, err
	}
	defer func() { j.Spent = p.Spent }()
	limit := p.objective.Limit
	m, err := newFitter(p).newMixture(omitted * limit)
	if err != nil {
		return nil, err
	}
	var all tally
	switch {
	case len(m.components) == 0:
	case p.clumped:
		all, err = newOneStage(p, m, seed).sample()
	default:
		all, err = newTwoStage(p, m, seed).sample()
	}
	if err != nil {
		return nil, err
	}
	r := queue.NewResult(j.Model, queue.Method{Name: "ImportanceSampling", Kind: queue.Simulated})
	r.Objectives[0] = all.prediction(limit)
	if p.isClimb(p.events[0]) && !r.Objectives[0].AtMost {
		r.Objectives[0].Error += unseenInClimbs * r.Objectives[0].Value
	}
	if p.blocker != nil && len(m.components) > 1 { // the last has no tilt, and the others may all have been pruned
		p.blocker.allow(r, slices.MaxFunc(m.components[:len(m.components)-1], func(a, b *component) int { return cmp.Compare(a.logBound, b.logBound) }).theta)
	}
	return r, nil
}

// pose returns the problem of the class that the model's one objective is on. That has a job of its own, which books the work.
func pose(j *job.Job, losses ...float64) (*problem, error) {
	if err := loop.Afford(j); err != nil {
		return nil, err
	}
	view := rank.Of(j, j.ClassOf(j.Objectives[0]), losses...)
	if j.Link.Burst > 0 && len(j.Link.Classes) > 0 || len(view.Own.Flows) == 0 {
		return nil, job.ErrUnsupported
	}
	own := *j
	own.Model = &view.Own
	p := newProblem(&own, view)
	if len(p.events) == 0 || p.objective.Limit == 0 || p.senderRate == 0 && p.objective.Metric != queue.Backlog || p.events[len(p.events)-1].late && p.delay <= 0 {
		return nil, job.ErrUnsupported
	}
	if p.isFilledByBlocker() {
		return nil, job.ErrUnsupported
	}
	if p.isLateOnlyByDrops() {
		lost := p.objective
		lost.Metric, lost.Delay = queue.Loss, 0
		view.Own.Objectives = []queue.Objective{lost}
		p = newProblem(&own, view)
	}
	return p, nil
}
