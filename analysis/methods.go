package analysis

import (
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/internal/feature"
	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/benes"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/chernoff"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/degenerate"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/drain"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/embedded"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/importance"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/priority"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/qbd"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/servers"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/splitting"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/transient"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/wienerhopf"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/workload"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/abovetcp"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/byclass"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/fairshare"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/lossless"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/oneclass"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/onereplica"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/overload"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/piecewise"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/rarestates"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/shifted"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/topclass"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A method is one row of the table. It is offered a model only if it supports every feature that the
// model has, the model has one of those that it needs, and the model's values are in its region.
type method struct {
	// A reduction has no name or kind of its own, unless it approximates. It gives those of its parts' methods.
	name            string
	kind            queue.Kind
	stage           stage
	needs, supports feature.Set
	region          func(*job.Job) bool
	solve           solver
}

// A solver fails with [job.ErrUnsupported] on values that it cannot take, and with [job.ErrBudget] on too many.
type solver func(*job.Job, job.Analyzer) (*queue.Result, error)

// alone adapts a method that needs nothing but its job.
func alone(solve func(*job.Job) (*queue.Result, error)) solver {
	return func(j *job.Job, _ job.Analyzer) (*queue.Result, error) { return solve(j) }
}

func (m method) takes(has feature.Set) bool {
	return has&^m.supports == 0 && (m.needs == 0 || has&m.needs != 0)
}

// isTaken reports whether a stage has a method for a model.
func isTaken(st stage, m *queue.Model) bool {
	return slices.ContainsFunc(methods, func(own method) bool { return own.stage == st && own.takes(feature.Of(m)) })
}

// These name what several rows have in common. Each lists its members, so that a new feature is in none.
const (
	poisson, markov = feature.PoissonFlows, feature.MarkovFlows
	modulatedFlows  = poisson | markov
	onePeriodic     = feature.PeriodicSource
	periodicFlows   = onePeriodic | feature.SeveralPeriodicSources
	clumps          = feature.GeometricBatches | feature.BatchPattern | feature.RecordedFlows
	anyFlows        = modulatedFlows | feature.ScheduledFlows | periodicFlows | feature.OnOffFlows | feature.ParetoPeriods | feature.ThinnedClock | clumps
	tcp             = feature.TCPFlows
	phaseType       = feature.PhaseTypeSize
	anySizes        = phaseType | feature.GeneralSizes
	paddedSizes     = feature.ShiftedSizes

	drops         = feature.Buffer | feature.DropFunction
	markovLink    = feature.MarkovLink
	anyLink       = markovLink | feature.ScheduledLink | feature.SyncedLink | drops | feature.Propagation
	classes       = feature.PriorityClasses | feature.AcrossClasses
	someServers   = feature.SeveralServers
	bucket        = feature.TokenBucket
	anyBucket     = bucket | feature.CountedBucket
	qdiscs        = feature.FairQueue | feature.ManagedQueue
	anyDiscipline = classes | someServers | anyBucket | qdiscs

	replicas = feature.RoundRobin | feature.DrawnServer | feature.Workers | feature.CPUQuota
	services = replicas | feature.ServiceTimes

	anyStart = feature.InitialQueue | feature.InitialState
	// fixedSteps is the spans in which time matters, and each step has a fixed length.
	fixedSteps = feature.Repeating | feature.Horizon
	anySpan    = feature.LongRun | fixedSteps | feature.RandomSteps | anyStart
	anyQueue   = anyFlows | anySizes | paddedSizes | anyLink | anySpan

	// shares are the objectives on a share of packets or of time, and averages those and the mean.
	shares     = feature.Deadline | feature.DeliveredDeadline | feature.Backlog | feature.Loss | feature.Peak
	averages   = shares | feature.MeanDelay
	throughput = feature.ThroughputShare | feature.CorrelatedFlows
	// steady is the long run of a constant link, and settled any model that has a long run.
	steady  = feature.LongRun | feature.Propagation | averages
	settled = anyFlows | anySizes | anyLink | feature.LongRun | feature.Repeating | averages
	// lightTailed is the probabilities of one class of a queue whose traffic has exponential moments.
	lightTailed = modulatedFlows | periodicFlows | feature.OnOffFlows | clumps | anySizes | paddedSizes | markovLink | drops | feature.Propagation |
		feature.PriorityClasses | anyBucket | feature.LongRun | shares
	// overTime is what the solvers that follow the queue through time take.
	overTime = modulatedFlows | feature.ScheduledFlows | phaseType | anyLink | anyStart | averages
	// simulable is all that the simulator takes, and stepwise all that can be taken step by step.
	simulable = anyQueue | anyDiscipline | tcp
	stepwise  = anyFlows | anySizes | paddedSizes | anyLink | anyDiscipline | fixedSteps | anyStart | averages
	// fromEmpty is one class of one server that holds no packets at time 0.
	fromEmpty = simulable &^ (feature.AcrossClasses | someServers | feature.InitialQueue)
)

// methods lists, for each stage, the strongest method first. docs/methods.md is tested against it.
var methods = []method{
	{"Idle", queue.Exact, shortcut, 0, anyQueue | anyDiscipline | services | averages, nil, alone(degenerate.Idle)},
	{"Overload", queue.Exact, shortcut, 0, settled | paddedSizes | someServers | services | anyBucket, nil, alone(degenerate.Overload)},
	{"", 0, shortcut, classes, anyQueue | anyDiscipline | services | averages, oneclass.Applies, oneclass.Solve},
	{"", 0, shortcut, classes, settled | paddedSizes | anyDiscipline | services, nil, overload.Solve},

	{"WienerHopf", queue.Approximate, heavyTraffic, onePeriodic, steady | poisson | onePeriodic, nil, alone(wienerhopf.Solve)},

	{"QBD", queue.Exact, exact, 0, steady | modulatedFlows | feature.GeometricBatches | phaseType | markovLink | drops | bucket, nil, alone(qbd.Solve)},
	{"Uniformization", queue.Exact, exact, 0, overTime | fixedSteps, nil, alone(transient.Solve)},
	{"Resolvent", queue.Exact, exact, 0, overTime | feature.RandomSteps, nil, alone(transient.Solve)},
	{"EmbeddedChain", queue.Exact, exact, drops, steady | modulatedFlows | anySizes | drops, nil, alone(embedded.Solve)},
	{"Benes", queue.Exact, exact, onePeriodic, steady | periodicFlows | feature.GeneralSizes | drops | bucket, nil, alone(benes.Solve)},
	{"PeriodicChain", queue.Exact, exact, onePeriodic, steady | modulatedFlows | onePeriodic | phaseType | markovLink | drops | bucket, nil, alone(transient.SolvePeriodicSource)},
	{"PollaczekKhinchine", queue.Exact, exact, 0, steady | poisson | anySizes | drops | bucket, nil, alone(workload.Solve)},
	{"Workload", queue.Exact, exact, markov, steady | modulatedFlows | anySizes | drops | bucket, nil, alone(workload.Solve)},
	{"EmbeddedChain", queue.Exact, exact, 0, steady | modulatedFlows | anySizes | bucket, nil, alone(embedded.Solve)},
	{"ServerChain", queue.Exact, exact, someServers, steady | modulatedFlows | feature.ScheduledFlows | drops | someServers | fixedSteps | anyStart, nil, alone(servers.Solve)},
	{"ServerChain", queue.Exact, exact, feature.RoundRobin, steady | modulatedFlows | drops | someServers | feature.RoundRobin | feature.Workers, nil, alone(servers.SolveRoundRobin)},
	{"PriorityWorkload", queue.Exact, exact, classes, steady&^feature.Backlog | modulatedFlows | anySizes | classes, nil, alone(priority.SolveWorkload)},
	{"PriorityChain", queue.Exact, exact, classes, steady | modulatedFlows | anySizes | markovLink | drops | classes, nil, alone(priority.SolveChain)},

	{"", 0, parts, replicas, anyQueue | someServers | services | averages, onereplica.Applies, onereplica.Solve},
	{"", 0, parts, tcp, simulable | averages, nil, abovetcp.Solve},
	{"", 0, parts, classes, settled&^feature.Repeating | classes, nil, lossless.Solve},
	{"", 0, parts, bucket, settled&^feature.Repeating | anyBucket, nil, lossless.Solve},
	{"", 0, parts, classes, steady | anyFlows | anySizes | drops | classes, topclass.Applies, topclass.Solve},
	{"", 0, parts, bucket, anyQueue&^drops | anyBucket | averages, nil, shifted.Solve},
	{"Vacations", queue.Exact, topClass, classes, steady&^feature.Backlog | poisson | anySizes | classes, nil, alone(workload.SolveTopClass)},

	{"Simulation", queue.Simulated, lowestClass, tcp | classes, steady&^feature.Backlog&^feature.MeanDelay | anyFlows&^feature.ScheduledFlows | anySizes | paddedSizes |
		drops | feature.PriorityClasses | anyBucket | tcp, followsLowest, simulateLowest},
	{"Simulation", queue.Simulated, simulation, 0, simulable | services | averages, nil, simulate},
	{"Simulation", queue.Simulated, resolvingSimulation, tcp, simulable | services | averages, nil, simulateToResolve},
	{"Simulation", queue.Simulated, longSimulation, 0, simulable | services | averages, nil, simulateLonger},
	{"RareStates", queue.Approximate, rareStates, markov | markovLink | feature.OnOffFlows,
		lightTailed&^feature.RecordedFlows | anyDiscipline&^qdiscs | feature.ThinnedClock | feature.MeanDelay, nil, rarestates.Solve},
	{"Chydzinski", queue.Exact, meanWait, feature.Horizon, steady&^feature.LongRun | modulatedFlows | anySizes | drops | feature.Horizon | anyStart, nil, alone(embedded.SolveMeanWait)},

	{"Drain", queue.Exact, bounds, tcp | someServers, simulable&^feature.AcrossClasses&^qdiscs | shares, nil, alone(drain.Solve)},
	{"Chernoff", queue.Bound, bounds, 0, lightTailed | feature.ScheduledFlows | anyLink | fixedSteps | feature.RandomSteps, nil, alone(chernoff.Solve)},
	{"FairShare", queue.Bound, bounds, qdiscs, fromEmpty | shares, nil, fairshare.Bound},
	{"", 0, bounds, feature.AcrossClasses, simulable | shares, nil, byclass.Bound},
	{"ImportanceSampling", queue.Simulated, sampling, 0, lightTailed, nil, sampleByImportance},
	{"Splitting", queue.Simulated, sampling, someServers | services, anyFlows&^feature.ParetoPeriods | anySizes | paddedSizes | drops | feature.Propagation |
		someServers | services | feature.LongRun | fixedSteps | shares&^feature.Peak, nil, alone(func(j *job.Job) (*queue.Result, error) { return splitting.Solve(j, 0) })},
	{"", 0, sampling, qdiscs, fromEmpty&^tcp&^feature.SyncedLink | shares, nil, fairshare.Solve},
	{"", 0, sampling, feature.AcrossClasses, simulable | shares, nil, byclass.Solve},

	// The first takes what is too long to simulate, and its error is wide wherever a step has not settled.
	{"Piecewise", queue.Approximate, longSchedule, 0, stepwise | services, nil, piecewise.Solve},
	{"Piecewise", queue.Approximate, settledSteps, 0, stepwise | services, piecewise.Settles, piecewise.SolveObjectives},

	{"Ciucu", queue.Bound, throughputBound, 0, anyQueue | throughput, nil, boundThroughput},
	{"Simulation", queue.Simulated, throughputSimulation, 0, simulable | services | throughput, nil, alone(simulateThroughput)},
	{"Collisions", queue.Simulated, hashCollisions, feature.FairQueue, simulable | averages | throughput, nil, nil},
	{"Replay", queue.Exact, replay, 0, anyQueue&^feature.ScheduledFlows&^clumps | someServers | replicas | anyBucket | qdiscs | averages | throughput, nil, nil},

	{"", 0, gauge, tcp, simulable | shares, nil, abovetcp.Solve},
	{"", 0, gauge, 0, lightTailed, nil, alone(importance.Gauge)},
}
