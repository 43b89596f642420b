package analysis

import (
	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/benes"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/chernoff"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/degenerate"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/drain"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/embedded"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/priority"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/qbd"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/servers"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/transient"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/wienerhopf"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/workload"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A role is the point in an analysis at which a method is tried.
type role int

const (
	shortcut role = iota
	heavyTraffic
	exact
	topClass
	simulation
	meanWait
	rareBound
	rareEstimate
	longSchedule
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
	clumps         = geometricBatches | batchPattern | recordedFlows
	anyFlows       = modulatedFlows | scheduledFlows | periodicFlows | onOffFlows | paretoPeriods | thinnedClock | clumps
	anySizes       = phaseTypeSize | generalSizes
	drops          = buffer | dropFunction
	anyLink        = markovLink | scheduledLink | syncedLink | drops | propagation
	anyBucket      = tokenBucket | countedBucket
	anyDiscipline  = priorityClasses | severalServers | anyBucket
	anyStart       = initialQueue | initialState
	anySpan        = longRun | repeating | horizon | randomSteps | anyStart
	anyQueue       = anyFlows | anySizes | anyLink | anySpan
	// averages are the objectives that are a share of packets or of time, or a mean.
	averages = deadline | deliveredDeadline | backlog | meanDelay | loss | peak
	// steady is the long run of a constant link.
	steady = longRun | propagation | averages
	// lightTailed is the probabilities of queues whose traffic has exponential moments.
	lightTailed = modulatedFlows | periodicFlows | onOffFlows | clumps | anySizes | markovLink | drops | propagation | longRun | deadline | deliveredDeadline | backlog | loss
	// overTime is what the solvers that follow the queue through time take.
	overTime = modulatedFlows | scheduledFlows | phaseTypeSize | anyLink | anyStart | averages
)

// methods lists, for each role, the strongest method first. docs/methods.md is tested against it.
var methods []method

func init() { // some methods analyse other models, and so refer to the table
	methods = []method{
		{"Idle", queue.Exact, shortcut, 0, anyQueue | anyDiscipline | averages, alone(degenerate.Idle)},
		{"Overload", queue.Exact, shortcut, 0, anyFlows | anySizes | anyLink | severalServers | anyBucket | longRun | repeating | averages, alone(degenerate.Overload)},
		{"WienerHopf", queue.Approximate, heavyTraffic, periodicSource, steady | poissonFlows | periodicSource, alone(wienerhopf.Solve)},
		{"QBD", queue.Exact, exact, 0, steady | modulatedFlows | geometricBatches | phaseTypeSize | markovLink | drops | tokenBucket, alone(qbd.Solve)},
		{"Uniformization", queue.Exact, exact, 0, overTime | repeating | horizon, alone(transient.Solve)},
		{"Resolvent", queue.Exact, exact, 0, overTime | randomSteps, alone(transient.Solve)},
		{"EmbeddedChain", queue.Exact, exact, drops, steady | modulatedFlows | anySizes | drops, alone(embedded.Solve)},
		{"Benes", queue.Exact, exact, periodicSource, steady | periodicFlows | generalSizes | drops | tokenBucket, alone(benes.Solve)},
		{"PeriodicChain", queue.Exact, exact, periodicSource, steady | modulatedFlows | periodicSource | phaseTypeSize | markovLink | drops | tokenBucket, alone(transient.SolvePeriodicSource)},
		{"PollaczekKhinchine", queue.Exact, exact, 0, steady | poissonFlows | anySizes | drops | tokenBucket, alone(workload.Solve)},
		{"Workload", queue.Exact, exact, markovFlows, steady | modulatedFlows | anySizes | drops | tokenBucket, alone(workload.Solve)},
		{"EmbeddedChain", queue.Exact, exact, 0, steady | modulatedFlows | anySizes | tokenBucket, alone(embedded.Solve)},
		{"ServerChain", queue.Exact, exact, severalServers, steady | modulatedFlows | scheduledFlows | drops | severalServers | repeating | horizon | anyStart, alone(servers.Solve)},
		{"PriorityWorkload", queue.Exact, exact, priorityClasses, steady&^backlog | modulatedFlows | anySizes | priorityClasses, alone(priority.SolveWorkload)},
		{"PriorityChain", queue.Exact, exact, priorityClasses, steady | modulatedFlows | anySizes | markovLink | drops | priorityClasses, alone(priority.SolveChain)},
		{"Vacations", queue.Exact, topClass, priorityClasses, steady&^backlog | poissonFlows | anySizes | priorityClasses, alone(workload.SolveTopClass)},
		{"Simulation", queue.Simulated, simulation, 0, anyQueue | anyDiscipline | tcpFlows | averages, (*session).simulation},
		{"Chydzinski", queue.Exact, meanWait, horizon, modulatedFlows | anySizes | drops | propagation | horizon | anyStart | averages, alone(embedded.SolveMeanWait)},
		{"Drain", queue.Exact, rareBound, tcpFlows | severalServers, anyQueue | anyDiscipline | tcpFlows | averages, alone(drain.Solve)},
		{"Chernoff", queue.Bound, rareBound, 0, lightTailed | priorityClasses | anyBucket | scheduledFlows | scheduledLink | syncedLink | repeating | horizon | randomSteps | peak, alone(chernoff.Solve)},
		{"ImportanceSampling", queue.Simulated, rareEstimate, 0, lightTailed | priorityClasses | anyBucket, (*session).sampleByImportance},
		{"Piecewise", queue.Approximate, longSchedule, 0, anyFlows | anySizes | anyLink | anyDiscipline | repeating | horizon | anyStart | averages, (*session).piecewise},
		{"Ciucu", queue.Bound, throughputBound, 0, anyQueue | throughputShare | correlatedFlows, (*session).throughputBound},
		{"Simulation", queue.Simulated, throughputSimulation, 0, anyQueue | anyDiscipline | tcpFlows | throughputShare | correlatedFlows, (*session).throughputSimulation},
		{"Replay", queue.Exact, replay, 0, anyQueue&^scheduledFlows&^clumps | severalServers | anyBucket | averages | throughputShare | correlatedFlows, (*session).replay},
	}
}

// alone adapts a method that needs nothing but its job.
func alone(solve func(*job.Job) (*queue.Result, error)) solver {
	return func(_ *session, j *job.Job) (*queue.Result, error) { return solve(j) }
}
