// Package qbd solves the long run of Poisson and Markov flows with one phase-type size. With πₙ the row
// vector of the chances of n packets, by phase, and Uₙ, L and D the rates of going up a level, staying
// and going down,
//
//	πₙ₋₁ Uₙ₋₁ + πₙ L + πₙ₊₁ D = 0,
//
// so that πₙ₊₁ = πₙ R wherever the drop chance is constant (Neuts 1981, "Matrix-Geometric Solutions in
// Stochastic Models"). Levels are eliminated by cyclic reduction (Bini and Meini 1996, "On the solution
// of a nonlinear matrix equation arising in queueing problems"). A Markov link is as in Henri, Shneer
// and Thiran 2018, doi:10.1145/3209582.3209603.
package qbd

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/birthdeath"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/phases"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// instant is how many times faster than a stage of service a batch arrives. The error is about its inverse,
// and no step of the solution subtracts, so the rates may lie this far apart.
const instant = 1e13

func fastestStage(size queue.Size) (fastest float64) {
	for _, c := range size {
		fastest = max(fastest, float64(c.Stages)/c.Mean)
	}
	return fastest
}

// Solve answers a stable model in the long run, for Poisson and Markov flows with one phase-type
// size, perhaps in geometric batches, on a constant or Markov link.
func Solve(j *job.Job) (*queue.Result, error) {
	a, err := phases.Exact(j, birthdeath.MaxPhases)
	if err != nil {
		return nil, err
	}
	size := j.Flows[0].Size
	link, rates := birthdeath.LinkChain(j.Model)
	a.AddBatches(j.Flows, instant*fastestStage(size)*floats.Max(rates))
	if a.Size()*link.Size()*birthdeath.Stages(size) > birthdeath.MaxPhases {
		return nil, job.ErrBudget
	}
	server := birthdeath.NewServer(link, rates, size)
	g := birthdeath.NewGenerator(a, nil, server, 1, &j.Link)
	s, err := birthdeath.Stationary(j, g, floats.Dot(a.Start, a.Total(nil)), floats.Dot(link.Start, rates)/size.Mean())
	if err != nil {
		return nil, err
	}
	c := birthdeath.NewClearing(j, server)
	f, err := s.Figures(a, c)
	if err != nil {
		return nil, err
	}
	f.Method = queue.Method{Name: "QBD", Kind: queue.Exact}
	f.Absolute, f.Relative = j.Floor, f.Relative+1e-10
	f.Err = func() error { return c.Err }
	return f.Result(j)
}
