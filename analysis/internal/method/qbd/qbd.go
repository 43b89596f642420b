// Package qbd solves the long run of a quasi-birth-death process.
package qbd

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/birthdeath"
	"github.com/sojourn-operator/sojourn/analysis/internal/phases"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Solve answers a stable model in the long run, for Poisson and Markov flows with one phase-type
// size, on a constant or Markov link.
func Solve(j *job.Job, a *phases.Arrivals) (*queue.Result, error) {
	size := j.Flows[0].Size
	link, rates := birthdeath.LinkChain(j.Model)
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
