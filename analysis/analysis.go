// Package analysis predicts what packets see in one queue. It picks the strongest method that
// fits a budget of operations, and says which it used and how far to trust it. The same model
// always gets the same answer.
package analysis

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/internal/combine"
	"github.com/sojourn-operator/sojourn/analysis/internal/feature"
	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/overhead"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/oneclass"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/part"
	"github.com/sojourn-operator/sojourn/analysis/internal/sim"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Method asks for a way to analyse a model.
type Method int

// The methods that can be asked for.
const (
	// Auto is the strongest method that fits the budget.
	Auto Method = iota
	// Simulation is seeded discrete-event simulation, which shares no code with the other methods.
	Simulation
	// HeavyTraffic is Jurdi's approximation where it applies, and Auto elsewhere.
	HeavyTraffic
)

// Options adjusts an analysis. The zero value gives every figure, by the strongest method.
type Options struct {
	Method Method
	// Brief computes only what decides the objectives, to the accuracy that their limits need.
	// It is for searches that analyse many models.
	Brief bool
	// ObjectivesOnly gives the objectives at full accuracy, and leaves out the other figures where they
	// would take a simulation of their own. Brief implies it.
	ObjectivesOnly bool
	// VerdictOnly is ObjectivesOnly, and stops once it is clear whether each objective is met. A verdict that
	// would take long is left undecided.
	VerdictOnly bool
	// Events, if positive, is the length of a simulation, in place of the usual one.
	Events float64
}

type meterKey struct{}

// WithMeter returns a context under which analyses tell meter of their work, in multiply-adds,
// before they do it, perhaps from several goroutines. A server can use it to cancel what turns out
// to be expensive and run it again at leisure.
func WithMeter(ctx context.Context, meter func(work float64)) context.Context {
	return context.WithValue(ctx, meterKey{}, meter)
}

// Analyze returns what is predicted of a model. It fails with a [*queue.Error] if the model is
// invalid or too large for every method, and with the context's error if that ends first.
func Analyze(ctx context.Context, m *queue.Model, options Options) (*queue.Result, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	r, err := analyzePadded(ctx, overhead.Add(m), options)
	if err == nil {
		overhead.Remove(m, r)
	}
	return r, err
}

// analyzePadded takes a valid model whose overhead is in its sizes.
func analyzePadded(ctx context.Context, m *queue.Model, options Options) (*queue.Result, error) {
	isThroughput := func(o queue.Objective) bool { return o.Metric == queue.Throughput }
	s := newSession(ctx, part.WithObjectives(m, slices.DeleteFunc(slices.Clone(m.Objectives), isThroughput)...), options)
	r := s.answer(stagesOf(s.Model, job.Usual.In(ctx), s.Options)...)
	if r == nil {
		return nil, explain(ctx, m, cmp.Or(s.fatal, job.ErrBudget))
	}
	if options.Method == HeavyTraffic && !s.answered[heavyTraffic] && !s.answered[shortcut] {
		r.Method = r.Method.With(queue.Method{Note: "HeavyTraffic needs one periodic source beside Poisson flows, one exponential size, and a constant link without drops, so Auto was used"})
	}
	s.limit = s.spent + 2*job.Work
	for i, o := range m.Objectives {
		if isThroughput(o) {
			s.Model = part.WithObjectives(m, o)
			answer := s.answerThroughput()
			r.Objectives, r.Method = slices.Insert(r.Objectives, i, answer.Objectives[0]), r.Method.With(answer.Method)
		}
	}
	s.countCollisions(m, r)
	if s.fatal != nil {
		return nil, explain(ctx, m, s.fatal)
	}
	if feature.Of(m)&feature.RecordedFlows != 0 {
		r.Method = r.Method.With(queue.Method{Note: "a recording repeats, so no source of it bursts worse than its trace did"})
	}
	if m.Link.Burst > 0 && slices.ContainsFunc(m.Flows, func(f queue.Flow) bool {
		return slices.ContainsFunc(f.Size, func(c queue.Component) bool { return c.Mean > m.Link.Burst })
	}) {
		r.Method = r.Method.With(queue.Method{Note: "a packet larger than burst is taken to be cut into pieces, where tbf may drop it"})
	}
	for i, o := range m.Objectives {
		combine.KeepVerdict(&r.Objectives[i], o)
	}
	combine.Describe(m, r)
	r.Work = s.spent
	return r, nil
}

// MayDrop reports whether a link, or any of its classes, can drop a packet.
func MayDrop(l *queue.Link) bool { return feature.MayDrop(l) }

// Replay sends packets, given in order as their times from zero and their sizes, through the model's
// link until its horizon. The model must have one flow, which stands for the packets and gives the
// sizes of any initial queue. The packets may be read several times.
func Replay(ctx context.Context, m *queue.Model, packets iter.Seq2[float64, float64]) (*queue.Result, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	if len(m.Flows) != 1 || m.Flows[0].Rate.Schedule != nil || m.Horizon == 0 {
		return nil, &queue.Error{Part: queue.PartFlows, Advice: "a replay needs a horizon, and one flow without a schedule"}
	}
	r, err := replayPadded(ctx, overhead.Add(m), overhead.AddToPackets(packets, m.Link.Overhead))
	if err == nil {
		overhead.Remove(m, r)
	}
	return r, err
}

func replayPadded(ctx context.Context, m *queue.Model, packets iter.Seq2[float64, float64]) (*queue.Result, error) {
	class := m.Flows[0].Class
	alone := oneclass.Alone(m, class)
	if !isTaken(replay, alone) {
		return nil, &queue.Error{Part: queue.PartLink, Advice: "a replay does not support this link"}
	}
	r, err := sim.Replay(newSession(ctx, alone, Options{}).job(alone), packets)
	if errors.Is(err, job.ErrBudget) {
		return nil, &queue.Error{Part: queue.PartLink, TooLarge: true, Advice: "the queue passes 4 million packets, or the link changes too often: set a buffer, or replay a shorter trace"}
	} else if err != nil {
		return nil, err
	}
	for i := range r.Objectives {
		r.Objectives[i].Method = r.Method
	}
	oneclass.ClearOthers(m, class, r)
	combine.Describe(m, r)
	return r, nil
}

// explain turns the last method's failure into advice on what to reduce.
func explain(ctx context.Context, m *queue.Model, err error) error {
	switch span := m.Span(); {
	case ctx.Err() != nil:
		return ctx.Err()
	case !errors.Is(err, job.ErrBudget) && !errors.Is(err, job.ErrUnsupported):
		return err
	case m.HasTCP(queue.AllClasses):
		return &queue.Error{Part: queue.PartFlows, TooLarge: true, Advice: "TCP sends too many packets to follow: use a shorter horizon or schedule, or put the other flows in a class above it"}
	case m.InitialQueueLength > 1e5 && span.Regime != queue.LongRun:
		return &queue.Error{Part: queue.PartInitialQueueLength, TooLarge: true, Advice: "too many packets to follow: reduce it"}
	case m.Horizon > 0 && span.Regime == queue.Transient:
		return &queue.Error{Part: queue.PartHorizon, TooLarge: true, Advice: "it holds too many packets to follow: shorten it, or remove it to analyse the long run"}
	case span.Regime != queue.LongRun:
		return &queue.Error{Part: queue.PartFlows, TooLarge: true, Advice: "the schedules hold too many packets to follow: use fewer or shorter steps, or one exponential size for all flows"}
	case slices.ContainsFunc(m.Flows, func(f queue.Flow) bool { return f.Count > 1000 }):
		return &queue.Error{Part: queue.PartFlows, TooLarge: true, Advice: "too many sources to follow: reduce count, or describe the largest flows as poisson or markov"}
	}
	return &queue.Error{Part: queue.PartLink, TooLarge: true, Advice: "the queue is too long, or its rates too far apart, to follow: set a smaller buffer"}
}
