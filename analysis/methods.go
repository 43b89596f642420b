package analysis

import (
	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/benes"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/degenerate"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/embedded"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/qbd"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/transient"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/wienerhopf"
	"github.com/sojourn-operator/sojourn/analysis/internal/phases"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A role is the point in an analysis at which a method is tried.
type role int

const (
	shortcut role = iota
	heavyTraffic
	numerical
	reduced
	fitted
	simulation
	meanWait
	lastResort
	throughputBound
	throughputSimulation
	replay
)

// A method is one row of the table. It is offered a model only if it supports every feature that the
// model has, and the model has one of those that it needs.
type method struct {
	name            string
	kind            queue.Kind
	role            role
	needs, supports features
	solve           solver
}

// A solver fails with [job.ErrUnsupported] on values that it cannot take, and with [job.ErrBudget] on too many.
type solver func(*session, *job.Job) (*queue.Result, error)

func (m method) takes(has features) bool {
	return has&^m.supports == 0 && (m.needs == 0 || has&m.needs != 0)
}

// These name what several rows have in common. Each lists its members, so that a new feature is in none.
const (
	modulatedFlows = poissonFlows | markovFlows
	periodicFlows  = periodicSource | severalPeriodicSources
	anyFlows       = modulatedFlows | scheduledFlows | periodicFlows | onOffFlows | paretoPeriods | thinnedClock
	anySizes       = phaseTypeSize | generalSizes
	drops          = buffer | dropFunction
	anyLink        = markovLink | scheduledLink | syncedLink | drops | propagation
	anyStart       = initialQueue | initialState
	anySpan        = longRun | repeating | horizon | randomSteps | anyStart
	anyQueue       = anyFlows | anySizes | anyLink | anySpan
	// averages are the objectives that are a share of packets or of time, or a mean.
	averages = deadline | deliveredDeadline | backlog | meanDelay | loss | peak
	// steady is the long run of a constant link.
	steady = longRun | propagation | averages
	// overTime is what the solvers that follow the queue through time take.
	overTime = modulatedFlows | scheduledFlows | phaseTypeSize | anyLink | anyStart | averages
)

// methods lists, for each role, the strongest method first. docs/methods.md is tested against it.
var methods []method

func init() { // some methods analyse other models, and so refer to the table
	methods = []method{
		{"Idle", queue.Exact, shortcut, 0, anyQueue | averages, alone(degenerate.Idle)},
		{"Overload", queue.Exact, shortcut, 0, anyFlows | anySizes | anyLink | longRun | repeating | averages, alone(degenerate.Overload)},
		{"WienerHopf", queue.Approximate, heavyTraffic, periodicSource, steady | poissonFlows | periodicSource, alone(wienerhopf.Solve)},
		{"QBD", queue.Exact, numerical, 0, steady | modulatedFlows | phaseTypeSize | markovLink | drops, withPhases(qbd.Solve)},
		{"Uniformization", queue.Exact, numerical, 0, overTime | repeating | horizon, withPhases(transient.Solve)},
		{"Resolvent", queue.Exact, numerical, 0, overTime | randomSteps, withPhases(transient.Solve)},
		{"EmbeddedChain", queue.Exact, numerical, drops, steady | modulatedFlows | anySizes | drops, withPhases(embedded.Solve)},
		{"Benes", queue.Exact, numerical, periodicSource, steady | periodicFlows | generalSizes | drops, alone(benes.Solve)},
		{"PeriodicChain", queue.Exact, numerical, periodicSource, steady | modulatedFlows | periodicSource | phaseTypeSize | markovLink | drops, withPhases(transient.SolvePeriodicSource)},
		{"PollaczekKhinchine", queue.Exact, numerical, 0, steady | poissonFlows | anySizes, (*session).workload},
		{"Workload", queue.Exact, numerical, markovFlows, steady | modulatedFlows | anySizes, (*session).workload},
		{"WorkloadBound", queue.Bound, numerical, periodicSource | drops, steady | modulatedFlows | periodicFlows | thinnedClock | anySizes | drops, (*session).workload},
		{"EmbeddedChain", queue.Exact, numerical, 0, steady | modulatedFlows | anySizes, withPhases(embedded.Solve)},
		{"Reduced", queue.Approximate, reduced, markovFlows, anyQueue&^onOffFlows | averages, (*session).reduced},
		{"PhaseTypeFit", queue.Approximate, fitted, generalSizes, modulatedFlows | scheduledFlows | anySizes | anyLink | anySpan | averages, (*session).phaseTypeFit},
		{"Simulation", queue.Simulated, simulation, 0, anyQueue | averages, (*session).simulation},
		{"Chydzinski", queue.Exact, meanWait, horizon, modulatedFlows | anySizes | drops | propagation | horizon | anyStart | averages, alone(meanWaitOverTime)},
		{"Piecewise", queue.Approximate, lastResort, 0, anyFlows | anySizes | anyLink | repeating | horizon | anyStart | averages, (*session).piecewise},
		{"Ciucu", queue.Bound, throughputBound, 0, anyQueue | throughputShare | correlatedFlows, (*session).throughputBound},
		{"Simulation", queue.Simulated, throughputSimulation, 0, anyQueue | throughputShare | correlatedFlows, (*session).throughputSimulation},
		{"Replay", queue.Exact, replay, 0, anyQueue&^scheduledFlows | averages | throughputShare | correlatedFlows, (*session).replay},
	}
}

// alone adapts a method that needs nothing but its job.
func alone(solve func(*job.Job) (*queue.Result, error)) solver {
	return func(_ *session, j *job.Job) (*queue.Result, error) { return solve(j) }
}

// withPhases adapts a method that works on the joint chain of the flows.
func withPhases(solve func(*job.Job, *phases.Arrivals) (*queue.Result, error)) solver {
	return func(s *session, j *job.Job) (_ *queue.Result, err error) {
		if s.arrivals == nil {
			a, err := phases.Exact(j, transient.MaxPhases)
			if err != nil {
				return nil, err
			}
			s.arrivals = a
		}
		return solve(j, s.arrivals)
	}
}
