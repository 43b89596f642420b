// Package job carries what every method is given: the model, the accuracy wanted, and a budget.
package job

import (
	"context"
	"errors"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

var (
	// ErrBudget means that the method would take more work or memory than it may.
	ErrBudget = errors.New("past the budget")
	// ErrUnsupported means that the method does not apply to the model.
	ErrUnsupported = errors.New("the method does not apply")
)

// Budgets count operations, not seconds, so that one model always gets one answer. The figures that
// methods pass to Spend count the loops that they pay for, with a round number for overhead. They
// decide which method answers, and never what it says.
const (
	// Work is what one method may spend, in vectorised multiply-adds: a few seconds of one core.
	Work = 4e10
	// Scalar is the cost of a multiply-add outside the kernels.
	Scalar = 10
	// Floats is the most numbers that a method may hold. At 128 MiB it leaves as much again to
	// temporaries and garbage.
	Floats = 16 << 20
)

const (
	// Negligible is the part of its limit below which a probability need only be bounded.
	Negligible = 1e-3
	// Precision is the error, as a part of the value, at which an estimate is good enough.
	Precision = 0.2
	// CommonLimit is about the least at which plain simulation is quicker than importance sampling, on the sites that make bench times.
	CommonLimit = 0.01
	// DropTolerance is the part of an objective's value that drops may change, for a method that ignores them to be exact.
	DropTolerance = 1e-4
)

// Strictest returns the least positive limit on a probability, or 1.
func Strictest(m *queue.Model) float64 {
	least := 1.0
	for _, o := range m.Objectives {
		if o.Metric != queue.MeanDelay && o.Metric != queue.Throughput && o.Limit > 0 {
			least = min(least, o.Limit)
		}
	}
	return least
}

// Job is one method's attempt at one model. It is not safe for concurrent use.
type Job struct {
	*queue.Model
	// Floor is the absolute error allowed in a probability, and Tolerance the relative one.
	Floor, Tolerance float64
	// Brief asks only for what decides the objectives: no quantiles, and no timeline or peak
	// unless an objective is held at its peak.
	Brief bool
	// ObjectivesOnly means that the other figures are not worth a simulation of their own.
	ObjectivesOnly bool
	// VerdictOnly means that a value need be no more precise than its verdict.
	VerdictOnly bool
	// Figures means that the flows' own are wanted, as they are by some searches too.
	Figures bool
	// Events is the length of a simulation. With Quick, it may be shorter if only the other figures rest on it.
	Events float64
	Quick  bool
	// Backlogged means that the last class always has a packet waiting, so that only its flows' sizes matter.
	Backlogged bool
	// Shared lists flows, perhaps more than once, of which so many senders have collided in one queue of a fair qdisc.
	Shared []int
	// AnyHash makes a simulation leave every collision to chance, as a check on counting the rare ones apart.
	AnyHash bool
	// Limit is the work allowed, and Spent the work done.
	Limit, Spent float64

	Context context.Context
	// Meter, if set, is told of all work before it is done.
	Meter func(work float64)
}

// Spend books work that is about to be done. It fails past the limit, or if the job is cancelled.
func (j *Job) Spend(work float64) error {
	if err := j.Afford(work); err != nil {
		return err
	}
	return j.Book(work)
}

// Book books work whatever the limit. It fails if the job is cancelled.
func (j *Job) Book(work float64) error {
	j.Spent += work
	if j.Meter != nil {
		j.Meter(work)
	}
	return j.Context.Err()
}

// Afford fails if the work would go past the limit, and books nothing.
func (j *Job) Afford(work float64) error {
	if j.Spent+work <= j.Limit {
		return nil
	}
	return ErrBudget
}

// Hold fails if this many numbers are more than a method may hold.
func Hold(floats float64) error {
	if floats <= Floats {
		return nil
	}
	return ErrBudget
}

// IsBacklogged reports whether a class always has a packet waiting.
func (j *Job) IsBacklogged(class int) bool { return j.Backlogged && class == len(j.Link.Classes)-1 }

// termsLeftOut is about the most states that a law has, each of which may lose Cut.
const termsLeftOut = 1e6

// Cut is the mass below which one state or term may be left out.
func (j *Job) Cut() float64 { return j.Floor / termsLeftOut }

// Cube returns the cost of one product of n-by-n matrices, with its overhead.
func Cube(n int) float64 {
	size := float64(n)
	return size*size*(size/2+2*Scalar) + 500
}
