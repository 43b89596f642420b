package analysis

import (
	"context"
	"errors"
	"iter"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A session is the attempts at one model.
type session struct {
	*queue.Model
	Options
	ctx context.Context
	// spent is the work of all attempts, which stop at limit.
	spent, limit float64
	// overBudget means that some method applied, but did not fit.
	overBudget bool
	// fatal is a failure that no other method can mend.
	fatal error
	// events is the length of a simulation.
	events float64
	// backlogged means that the last class always has a packet waiting.
	backlogged bool
	// losses holds the flows' losses, once they have been simulated for a sampler.
	losses []float64
	// packets is the trace to replay.
	packets iter.Seq2[float64, float64]
}

// sessionBudget lets two methods run out of work and leaves half as much for a third.
const sessionBudget = 2.5 * job.Work

func newSession(ctx context.Context, m *queue.Model, options Options) *session {
	s := &session{Model: m, Options: options, ctx: ctx, limit: sessionBudget, events: usualEvents}
	s.ObjectivesOnly = s.ObjectivesOnly || s.Brief
	switch hasTCP := m.HasTCP(queue.AllClasses); {
	case s.Events > 0:
		s.events = s.Events
	case s.Brief && hasTCP:
		s.events = stepEvents
	case s.Brief:
		s.events = briefEvents
	case hasTCP:
		s.events = tcpEvents
	}
	return s
}

// related returns a session for another model. Its caller books what it spends.
func (s *session) related(m *queue.Model, options Options, limit float64) *session {
	other := newSession(s.ctx, m, options)
	other.limit, other.backlogged = limit, s.backlogged && len(m.Link.Classes) == len(s.Link.Classes)
	return other
}

// strictest returns the least positive limit on a probability, or 1.
func (s *session) strictest() float64 {
	least := 1.0
	for _, o := range s.Objectives {
		if o.Metric != queue.MeanDelay && o.Metric != queue.Throughput && o.Limit > 0 {
			least = min(least, o.Limit)
		}
	}
	return least
}

// A method's truncation keeps a relative error of tolerance at a probability of depth, or at the
// strictest limit if that is less. A status has six digits, and a search needs one fewer.
const (
	tolerance, depth           = 1e-6, 1e-12
	briefTolerance, briefDepth = 1e-5, 1e-3
	leastFloor                 = 1e-30
)

func (s *session) job() *job.Job {
	j := &job.Job{Model: s.Model, Context: s.ctx, Brief: s.Brief, Backlogged: s.backlogged, Limit: min(job.Work, s.limit-s.spent), Tolerance: tolerance}
	j.Meter, _ = s.ctx.Value(meterKey{}).(func(float64))
	j.Floor = max(leastFloor, j.Tolerance*min(depth, s.strictest()))
	if s.Brief {
		j.Tolerance = briefTolerance
		j.Floor = max(leastFloor, j.Tolerance*min(briefDepth, s.strictest()))
	}
	return j
}

// attemptCost is booked for each method tried, so that no search is free.
const attemptCost = 1e5

// first returns the answer of the first method in a role that takes the model and fits the budget.
// It returns nil if there is none.
func (s *session) first(role role) *queue.Result {
	has := featuresOf(s.Model)
	for _, m := range methods {
		if s.fatal != nil || m.role != role || !m.takes(has) {
			continue
		}
		j := s.job()
		r, err := m.solve(s, j)
		s.spent += j.Spent + attemptCost
		switch {
		case err == nil:
			for i := range r.Objectives {
				r.Objectives[i].Method = r.Method
			}
			return r
		case errors.Is(err, job.ErrBudget):
			s.overBudget = true
		case !errors.Is(err, job.ErrUnsupported):
			s.fatal = err
		}
	}
	return nil
}
