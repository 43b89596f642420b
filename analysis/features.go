package analysis

import (
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// features is a set of things that a model may have, and that a method may support.
type features uint64

const (
	poissonFlows features = 1 << iota
	markovFlows
	scheduledFlows
	periodicSource
	severalPeriodicSources
	onOffFlows
	paretoPeriods
	// thinnedClock is periodic or on-off traffic of which a random part takes another path.
	thinnedClock
	geometricBatches
	batchPattern
	recordedFlows
	tcpFlows

	// With neither of these, all flows share one exponential size.
	phaseTypeSize
	generalSizes

	markovLink
	scheduledLink
	syncedLink
	buffer
	dropFunction
	propagation
	priorityClasses
	severalServers
	tokenBucket
	// countedBucket is one whose waiting packets are counted: for drops, or for an objective.
	countedBucket

	longRun
	repeating
	horizon
	randomSteps
	initialQueue
	initialState

	deadline
	deliveredDeadline
	backlog
	meanDelay
	loss
	throughputShare
	peak
	correlatedFlows
)

// A feature is one member of the set, with the test for it and the fields of the model that it covers.
type feature struct {
	bit    features
	fields []string
	in     func(m *queue.Model, span queue.Span) bool
}

// allFeatures must cover every field of the model that changes what is asked. A field that none
// covers fails a test, and a new feature is refused by every method until its row claims it.
var allFeatures = []feature{
	{poissonFlows, []string{"Flows.Rate.Constant"}, anyFlow(func(f queue.Flow) bool { return !isClocked(f) && f.TCP == nil && f.Rate.IsConstant() })},
	{markovFlows, []string{"Flows.Rate.Markov.Rates", "Flows.Rate.Markov.Jumps"}, anyFlow(func(f queue.Flow) bool { return f.Rate.Markov != nil })},
	{scheduledFlows, []string{"Flows.Rate.Schedule.Steps.Duration", "Flows.Rate.Schedule.Steps.Rate"}, anyFlow(func(f queue.Flow) bool { return f.Rate.Schedule != nil })},
	{periodicSource, []string{"Flows.Period"}, anyFlow(func(f queue.Flow) bool { return f.Period > 0 })},
	{severalPeriodicSources, []string{"Flows.Count"}, func(m *queue.Model, _ queue.Span) bool { return periodicSources(m) > 1 }},
	{onOffFlows, []string{"Flows.OnOff.PeakRate", "Flows.OnOff.MeanOn", "Flows.OnOff.MeanOff"}, anyFlow(func(f queue.Flow) bool { return f.OnOff != nil })},
	{paretoPeriods, []string{"Flows.OnOff.OnTailIndex", "Flows.OnOff.OffTailIndex"}, anyFlow(func(f queue.Flow) bool {
		return f.OnOff != nil && (f.OnOff.OnTailIndex > 0 || f.OnOff.OffTailIndex > 0)
	})},
	{thinnedClock, []string{"Flows.Bypass"}, anyFlow(func(f queue.Flow) bool { return isClocked(f) && f.Bypass > 0 })},
	{geometricBatches, []string{"Flows.Batch.Mean"}, anyFlow(func(f queue.Flow) bool { return f.Batch.Mean > 1 })},
	{batchPattern, []string{"Flows.Batch.Pattern"}, anyFlow(func(f queue.Flow) bool { return len(f.Batch.Pattern) > 0 })},
	{recordedFlows, []string{"Flows.Recording"}, anyFlow(func(f queue.Flow) bool { return f.Recording != nil })},
	{tcpFlows, []string{"Flows.TCP.Reno", "Flows.TCP.RoundTrip"}, anyFlow(func(f queue.Flow) bool { return f.TCP != nil })},

	{phaseTypeSize, []string{"Flows.Size.Weight", "Flows.Size.Stages"}, func(m *queue.Model, _ queue.Span) bool {
		return sharePhaseType(m) && len(m.Flows) > 0 && (len(m.Flows[0].Size) > 1 || m.Flows[0].Size[0].Stages > 1)
	}},
	{generalSizes, []string{"Flows.Size.Mean"}, func(m *queue.Model, _ queue.Span) bool { return !sharePhaseType(m) }},

	{markovLink, []string{"Link.Rate.Constant", "Link.Rate.Markov.Rates", "Link.Rate.Markov.Jumps"}, link(func(l queue.Link) bool { return l.Rate.Markov != nil })},
	{scheduledLink, []string{"Link.Rate.Schedule.Steps.Duration", "Link.Rate.Schedule.Steps.Rate"}, link(func(l queue.Link) bool { return l.Rate.Schedule != nil })},
	{syncedLink, []string{"Link.Synced", "Link.SyncWith"}, link(func(l queue.Link) bool { return l.Synced })},
	{buffer, []string{"Link.Buffer", "Link.Classes.Buffer"}, anyClass(func(l *queue.Link) bool { return l.Buffer > 0 })},
	{dropFunction, []string{"Link.Drop.Points.QueueLength", "Link.Drop.Points.Probability", "Link.Drop.Exponent",
		"Link.Classes.Drop.Points.QueueLength", "Link.Classes.Drop.Points.Probability", "Link.Classes.Drop.Exponent"}, anyClass(func(l *queue.Link) bool {
		return slices.ContainsFunc(l.Drop.Points, func(p queue.DropPoint) bool { return p.Probability > 0 })
	})},
	{propagation, []string{"Link.Propagation"}, link(func(l queue.Link) bool { return l.Propagation > 0 })},
	{priorityClasses, []string{"Flows.Class", "Objectives.OfClass", "Objectives.Class"}, link(func(l queue.Link) bool { return len(l.Classes) > 0 })},
	{severalServers, []string{"Link.Servers"}, link(func(l queue.Link) bool { return l.Servers > 1 })},
	{tokenBucket, []string{"Link.Burst"}, link(func(l queue.Link) bool { return l.Burst > 0 })},
	{countedBucket, nil, func(m *queue.Model, span queue.Span) bool {
		return m.Link.Burst > 0 && (!m.Link.Lossless() || metric(queue.Backlog)(m, span))
	}},

	{longRun, nil, regime(queue.LongRun)},
	{repeating, []string{"Flows.Rate.Schedule.Repeat", "Link.Rate.Schedule.Repeat"}, regime(queue.Periodic)},
	{horizon, []string{"Horizon", "TimelinePoints"}, regime(queue.Transient)},
	{randomSteps, []string{"Flows.Rate.Schedule.Steps.Stages", "Link.Rate.Schedule.Steps.Stages"}, regime(queue.RandomSteps)},
	{initialQueue, []string{"InitialQueueLength"}, func(m *queue.Model, span queue.Span) bool { return remembersStart(span) && m.InitialQueueLength > 0 }},
	{initialState, []string{"Flows.Rate.Markov.Initial", "Link.Rate.Markov.Initial"}, func(m *queue.Model, span queue.Span) bool {
		return remembersStart(span) && startsOutOfBalance(m)
	}},

	{deadline, []string{"Objectives.Metric", "Objectives.Flow", "Objectives.Limit", "Objectives.Delay"}, metric(queue.Late)},
	{deliveredDeadline, nil, metric(queue.LateDelivered)},
	{backlog, []string{"Objectives.QueueLength"}, metric(queue.Backlog)},
	{meanDelay, nil, metric(queue.MeanDelay)},
	{loss, nil, metric(queue.Loss)},
	{throughputShare, []string{"Objectives.Rate", "Objectives.Within"}, metric(queue.Throughput)},
	{peak, []string{"Objectives.Peak"}, func(m *queue.Model, span queue.Span) bool {
		return span.Regime != queue.LongRun && slices.ContainsFunc(m.Objectives, func(o queue.Objective) bool { return o.Peak })
	}},
	{correlatedFlows, []string{"CorrelatedFlows"}, func(m *queue.Model, span queue.Span) bool {
		return m.CorrelatedFlows && metric(queue.Throughput)(m, span)
	}},
}

func featuresOf(m *queue.Model) (has features) {
	span := m.Span()
	for _, f := range allFeatures {
		if f.in(m, span) {
			has |= f.bit
		}
	}
	return has
}

func anyFlow(test func(queue.Flow) bool) func(*queue.Model, queue.Span) bool {
	return func(m *queue.Model, _ queue.Span) bool { return slices.ContainsFunc(m.Flows, test) }
}

func link(test func(queue.Link) bool) func(*queue.Model, queue.Span) bool {
	return func(m *queue.Model, _ queue.Span) bool { return test(m.Link) }
}

func anyClass(test func(*queue.Link) bool) func(*queue.Model, queue.Span) bool {
	return func(m *queue.Model, _ queue.Span) bool {
		for class := range max(1, len(m.Link.Classes)) {
			if test(m.Link.For(class)) {
				return true
			}
		}
		return false
	}
}

func regime(want queue.Regime) func(*queue.Model, queue.Span) bool {
	return func(_ *queue.Model, span queue.Span) bool { return span.Regime == want }
}

func metric(want queue.Metric) func(*queue.Model, queue.Span) bool {
	return func(m *queue.Model, _ queue.Span) bool {
		return slices.ContainsFunc(m.Objectives, func(o queue.Objective) bool { return o.Metric == want })
	}
}

func isClocked(f queue.Flow) bool { return f.Period > 0 || f.OnOff != nil }

func periodicSources(m *queue.Model) (count int) {
	for _, f := range m.Flows {
		if f.Period > 0 {
			count += f.Count
		}
	}
	return count
}

func sharePhaseType(m *queue.Model) bool {
	return !slices.ContainsFunc(m.Flows, func(f queue.Flow) bool {
		return !slices.Equal(f.Size, m.Flows[0].Size) || slices.ContainsFunc(f.Size, func(c queue.Component) bool { return c.Stages == 0 })
	})
}

func remembersStart(span queue.Span) bool {
	return span.Regime == queue.Transient || span.Regime == queue.RandomSteps
}

func startsOutOfBalance(m *queue.Model) bool {
	isSet := func(p queue.Process) bool { return p.Markov != nil && p.Markov.Initial != nil }
	return isSet(m.Link.Rate) || slices.ContainsFunc(m.Flows, func(f queue.Flow) bool { return isSet(f.Rate) })
}
