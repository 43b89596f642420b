package analysis

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/internal/combine"
	"github.com/sojourn-operator/sojourn/analysis/internal/feature"
	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/part"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A call is what all the sessions of one call of [Analyze] share.
type call struct {
	ctx context.Context
	// fatal is a failure that no other method can mend. It stops every session.
	fatal error
	// simulated holds the short simulations that several objectives may need, by their models.
	simulated map[string]*queue.Result
}

type simulationKey struct {
	Model  *queue.Model
	Shared []int
	Events float64
}

// A session takes one model through its stages.
type session struct {
	*call
	*queue.Model
	Options
	// spent is the work of all attempts, which stop at limit.
	spent, limit float64
	// events is the length of a simulation.
	events float64
	// backlogged means that the last class always has a packet waiting.
	backlogged bool
	// shared lists the flows of which senders have collided.
	shared []int

	// known is the result so far. from holds the stage of each objective's prediction, and answered says in which a method has answered.
	known    *queue.Result
	from     []stage
	answered map[stage]bool
}

// sessionBudget lets two methods run out of work and leaves half as much for a third.
const sessionBudget = 2.5 * job.Work

func newSession(ctx context.Context, m *queue.Model, options Options) *session {
	options.ObjectivesOnly = options.ObjectivesOnly || options.Brief || options.VerdictOnly
	return &session{call: &call{ctx: ctx, simulated: map[string]*queue.Result{}}, Model: m, Options: options, limit: sessionBudget, events: eventsFor(m, options)}
}

// answer returns what the methods of some stages can tell of the model, or nil if they leave an objective unknown.
func (s *session) answer(stages ...stage) *queue.Result {
	s.known, s.from, s.answered = combine.Blank(s.Model), make([]stage, len(s.Objectives)), map[stage]bool{}
	for _, st := range stages {
		for _, m := range methods {
			if m.stage != st {
				continue
			}
			for _, at := range s.questions(st.rule()) {
				r := s.try(m, at)
				if r == nil {
					continue
				}
				s.answered[st] = true
				if st.rule().ends {
					return s.conclude(r)
				}
				s.learn(st, at, r)
			}
		}
	}
	if s.answered[lowestClass] {
		combine.AddTotals(s.Model, s.known)
	}
	if s.lacksFigures() && slices.Contains(stages, simulation) && !s.answered[simulation] && !s.answered[longSchedule] {
		s.known.Method = s.known.Method.With(queue.Method{Note: "the queue changes too slowly to simulate, so some figures beside the objectives are missing"})
	}
	return s.conclude(s.known)
}

// questions returns the flows and objectives of each model that a rule has to ask about.
func (s *session) questions(r rule) (all []combine.Places) {
	var together combine.Places
	for i, o := range s.Objectives {
		switch {
		case s.from[i].rule().closes || r.isOpen != nil && !r.isOpen(s, standing{o, i, s.known.Objectives[i], s.from[i]}):
		case r.apart:
			all = append(all, combine.Places{Objectives: []int{i}})
		default:
			together.Objectives = append(together.Objectives, i)
		}
	}
	if together.Objectives == nil && r.wanted != nil && !r.wanted(s) {
		return all
	}
	for f := range s.Flows {
		together.Flows = append(together.Flows, f)
	}
	return append(all, together)
}

// wantsFigures is true of a search too, unless it asks only about probabilities.
func (s *session) wantsFigures() bool {
	return !s.ObjectivesOnly || len(s.Objectives) == 0 || s.Brief && slices.ContainsFunc(s.Objectives, func(o queue.Objective) bool { return o.Limit >= 1 })
}

// lacksFigures reports whether some flow has none, although they are wanted.
func (s *session) lacksFigures() bool {
	wanted := s.wantsFigures()
	for f, flow := range s.Flows {
		isFiller := s.backlogged && flow.Class == len(s.Link.Classes)-1
		if wanted && part.Sends(flow) && !isFiller && !combine.HasFigures(s.known.Flows[f]) {
			return true
		}
	}
	return false
}

// attemptCost is booked for each method tried, so that no search is free.
const attemptCost = 1e5

// try returns a method's answer about some objectives, or nil if it does not apply or does not fit its budget.
func (s *session) try(m method, at combine.Places) *queue.Result {
	model := part.WithObjectives(s.Model)
	for _, i := range at.Objectives {
		model.Objectives = append(model.Objectives, s.Objectives[i])
	}
	if s.fatal != nil || !m.takes(feature.Of(model)) {
		return nil
	}
	limit := s.limit
	if budget := m.stage.rule().budget; budget > 0 {
		limit = s.spent + budget
	}
	j := s.job(model)
	j.Limit = min(job.Work, limit-s.spent)
	if m.region != nil && !m.region(j) {
		return nil
	}
	r, err := m.solve(j, func(smaller *queue.Model, ask job.Ask) *queue.Result {
		return s.analyzePart(smaller, ask, limit-s.spent)
	})
	s.spent += j.Spent + attemptCost
	if err != nil {
		if s.fatal == nil && !errors.Is(err, job.ErrBudget) && !errors.Is(err, job.ErrUnsupported) {
			s.fatal = err
		}
		return nil
	}
	for i := range r.Objectives {
		if p := &r.Objectives[i]; p.Method.Name == "" && !combine.IsUnknown(*p) {
			p.Method = r.Method.With(p.Method)
		}
	}
	return r
}

// analyzePart is the [job.Analyzer] of every method.
func (s *session) analyzePart(m *queue.Model, ask job.Ask, budget float64) *queue.Result {
	other := &session{call: s.call, Model: m, Options: s.Options, limit: min(budget, cmp.Or(ask.Budget, sessionBudget)), events: s.events, backlogged: ask.Backlogged, shared: s.shared}
	if ask.Shared != nil {
		other.shared = ask.Shared
	}
	other.ObjectivesOnly = ask.ObjectivesOnly
	if ask.Rough {
		other.Brief, other.events = true, cmp.Or(ask.Events, roughEvents)
	}
	var key []byte
	if ask.By == job.Simulation && ask.Rough && !ask.Backlogged {
		key, _ = json.Marshal(simulationKey{m, other.shared, other.events}) // a model that does not encode is not remembered
	}
	if r, found := s.simulated[string(key)]; found || budget <= 0 {
		return r
	}
	r := other.answer(stagesOf(m, ask.By.In(s.ctx), other.Options)...)
	s.spent += other.spent
	if key != nil {
		s.simulated[string(key)] = r
	}
	return r
}

// learn adds an answer to what is known.
func (s *session) learn(st stage, at combine.Places, r *queue.Result) {
	at.Fill(s.Model, s.known, r)
	if at.Flows != nil {
		combine.FillTotals(s.known, r)
	}
	for i, k := range at.Objectives {
		if kept := s.known.Objectives[k]; kept.Value == r.Objectives[i].Value && kept.Error == r.Objectives[i].Error {
			s.from[k] = st
		}
	}
}

// conclude makes a result's method name those of its objectives too.
func (s *session) conclude(r *queue.Result) *queue.Result {
	for _, p := range r.Objectives {
		r.Method = r.Method.With(p.Method)
	}
	if s.fatal != nil || r.Method.Name == "" || slices.ContainsFunc(r.Objectives, combine.IsUnknown) {
		return nil
	}
	return r
}

// A method's truncation keeps a relative error of tolerance at a probability of depth, or at the
// strictest limit if that is less. A status has six digits, and a search needs one fewer.
const (
	tolerance, depth           = 1e-6, 1e-12
	briefTolerance, briefDepth = 1e-5, 1e-3
	leastFloor                 = 1e-30
)

func (s *session) job(m *queue.Model) *job.Job {
	j := &job.Job{Model: m, Context: s.ctx, Brief: s.Brief, ObjectivesOnly: s.ObjectivesOnly, Backlogged: s.backlogged, Shared: s.shared, Events: s.events, Limit: job.Work}
	j.Figures, j.VerdictOnly = s.wantsFigures(), s.VerdictOnly
	j.Quick = s.events == usualEvents && s.Method != Simulation && !m.HasTCP(queue.AllClasses)
	j.Meter, _ = s.ctx.Value(meterKey{}).(func(float64))
	j.Tolerance, j.Floor = tolerance, tolerance*min(depth, job.Strictest(m))
	if s.Brief {
		j.Tolerance, j.Floor = briefTolerance, briefTolerance*min(briefDepth, job.Strictest(m))
	}
	j.Floor = max(j.Floor, leastFloor)
	return j
}
