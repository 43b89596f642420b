package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/embedded"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/piecewise"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/reduce"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/workload"
	"github.com/sojourn-operator/sojourn/analysis/internal/phases"
	"github.com/sojourn-operator/sojourn/analysis/internal/sim"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Simulations take the first number of events, and the second if that leaves an objective undecided.
const (
	usualEvents = 1.5e7
	mostEvents  = 6e7
	briefEvents = 4e6
)

// reducedPhases is the size of the chain that stands in for too many Markov sources.
const reducedPhases = 40

// figures answers a model that has no throughput objective.
func (s *session) figures() (*queue.Result, error) {
	r := s.first(shortcut)
	switch {
	case r != nil:
	case s.Method == Simulation:
		r = s.first(simulation)
	case s.Method == HeavyTraffic:
		if r = s.first(heavyTraffic); r != nil {
			break
		}
		if r = s.strongest(); r != nil {
			r.Method = r.Method.With(queue.Method{Name: r.Method.Name, Note: "HeavyTraffic needs one periodic source beside Poisson flows, one exponential size, and a constant link without drops, so Auto was used"})
		}
	default:
		r = s.strongest()
	}
	if r == nil {
		return nil, cmp.Or(s.fatal, job.ErrBudget)
	}
	return r, s.fatal
}

func (s *session) strongest() *queue.Result {
	switch r := s.first(numerical, reduced); {
	case r == nil:
	case !s.loose || s.Brief && r.Meets(s.Model):
		return r
	default:
		return s.tighter(r, s.first(simulation))
	}
	if r := s.first(fitted); r != nil {
		return r
	}
	if r := s.first(simulation); r != nil {
		s.addMeanWait(r)
		return r
	}
	s.limit = s.spent + 2*job.Work
	return s.first(lastResort)
}

func (s *session) workload(j *job.Job) (*queue.Result, error) {
	return withPhases(func(j *job.Job, a *phases.Arrivals) (*queue.Result, error) {
		r, tight, err := workload.Solve(j, a)
		s.loose = err == nil && !tight && r.Method.Kind != queue.Exact
		return r, err
	})(s, j)
}

// reduced solves a smaller chain in place of one with too many phases.
func (s *session) reduced(j *job.Job) (*queue.Result, error) {
	size := math.MaxInt
	if s.arrivals != nil {
		size = s.arrivals.Size()
	}
	for states := reducedPhases; s.overBudget && states >= reducedPhases/2; states /= 2 {
		if size <= states {
			continue
		}
		a, err := reduce.Arrivals(j, states)
		if err != nil {
			continue
		}
		s.arrivals = a
		if r := s.first(numerical); r != nil {
			r.Method = queue.Method{Name: "Reduced", Kind: queue.Approximate, Note: "too many Markov phases: a smaller chain with the same rates and burstiness stands in"}.With(r.Method)
			return r, nil
		}
	}
	return nil, cmp.Or(j.Context.Err(), job.ErrUnsupported)
}

func (s *session) events() float64 {
	if s.Brief {
		return briefEvents
	}
	return usualEvents
}

func (s *session) simulation(j *job.Job) (*queue.Result, error) {
	r, err := sim.Solve(j, sim.Options{Events: s.events()})
	if err != nil || s.Brief {
		return r, err
	}
	resolution := sim.Resolution(j, mostEvents)
	if s.anyObjective(func(i int, o queue.Objective) bool {
		return r.Objectives[i].Undecided(o) && (o.Metric == queue.MeanDelay || o.Limit >= resolution)
	}) {
		longer, _ := sim.Solve(j, sim.Options{Events: mostEvents}) // the shorter run stands if this fails
		return cmp.Or(longer, r), j.Context.Err()
	}
	return r, nil
}

// tighter returns a simulation's figures with, for each objective, the bound wherever that says less.
func (s *session) tighter(bound, simulated *queue.Result) *queue.Result {
	if simulated == nil {
		return bound
	}
	used := false
	for i := range s.Objectives {
		if b, p := bound.Objectives[i], simulated.Objectives[i]; b.Value+b.Error < p.Value+p.Error {
			simulated.Objectives[i], used = b, true
		}
	}
	if used {
		bound.Method.Note = "where a numerical upper bound is below the simulation's interval, the objective has that bound"
		simulated.Method = simulated.Method.With(bound.Method)
	}
	return simulated
}

// phaseTypeFit answers a model whose limits no simulation could confirm, by giving all flows a
// phase-type size that varies at least as much as their own. It refuses if that is not called
// for, or if a simulation can show that the limits are broken.
func (s *session) phaseTypeFit(j *job.Job) (*queue.Result, error) {
	resolution := sim.Resolution(j, mostEvents)
	if resolution <= s.strictest() || resolution == 1 {
		return nil, job.ErrUnsupported
	}
	for stages := 16; stages >= 2; stages /= 2 {
		m := withPhaseTypeSize(s.Model, stages)
		if m == nil {
			break
		}
		stand := s.related(m, s.Options, min(s.limit-s.spent, job.Work/2))
		stand.overBudget = s.overBudget
		r := stand.first(numerical, reduced)
		if s.spent, s.fatal = s.spent+stand.spent, stand.fatal; r != nil {
			if s.anyObjective(func(i int, o queue.Objective) bool {
				return !r.Objectives[i].Meets(o) && r.Objectives[i].Value > 30*resolution
			}) {
				break
			}
			r.Method = queue.Method{Name: "PhaseTypeFit", Kind: queue.Approximate, Note: "the limits are too small to simulate: a phase-type size that varies at least as much stands in"}.With(r.Method)
			return r, nil
		}
	}
	return nil, job.ErrUnsupported
}

// withPhaseTypeSize returns the model with one size of the flows' mean and no less than their
// variance, or nil if the flows' mean sizes differ.
func withPhaseTypeSize(m *queue.Model, mostStages int) *queue.Model {
	widest := m.Flows[0].Size
	for _, f := range m.Flows {
		if math.Abs(f.Size.Mean()/widest.Mean()-1) > 1e-9 {
			return nil
		}
		if f.Size.Variation() > widest.Variation() {
			widest = f.Size
		}
	}
	size := widest.PhaseType(mostStages)
	fitted := *m
	fitted.Flows = slices.Clone(m.Flows)
	for f := range fitted.Flows {
		fitted.Flows[f].Size = size
	}
	return &fitted
}

// addMeanWait replaces a simulation's transient mean wait with Chydzinski's, where his theorem applies.
func (s *session) addMeanWait(r *queue.Result) {
	if s.Brief {
		return
	}
	if exact := s.first(meanWait); exact != nil {
		r.Timeline.MeanWait, r.MeanWait, r.Method = exact.Timeline.MeanWait, exact.MeanWait, r.Method.With(exact.Method)
	}
}

func meanWaitOverTime(j *job.Job) (*queue.Result, error) {
	a, err := phases.Exact(j, embedded.MaxPhases)
	if err != nil {
		return nil, err
	}
	r := queue.NewResult(j.Model, queue.Method{Name: "Chydzinski", Note: "the mean wait is from Chydzinski's transform"})
	r.Timeline = &queue.Timeline{}
	r.Timeline.At, _ = j.Instants()
	if r.Timeline.MeanWait, r.MeanWait, err = embedded.MeanWait(j, a, r.Timeline.At); err == nil && math.IsNaN(r.MeanWait) {
		err = job.ErrUnsupported
	}
	return r, err
}

func (s *session) piecewise(j *job.Job) (*queue.Result, error) {
	return piecewise.Solve(j, func(m *queue.Model) (*queue.Result, error) {
		piece := s.related(m, Options{Brief: true}, s.limit-s.spent)
		r := piece.first(shortcut, numerical, reduced)
		if r == nil && piece.spent < piece.limit-job.Work {
			r = piece.first(simulation)
		}
		if s.spent += piece.spent; r == nil {
			return nil, cmp.Or(piece.fatal, job.ErrBudget)
		}
		return r, nil
	})
}
