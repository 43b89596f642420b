package advice

import (
	"context"
	"math"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/internal/sim"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Setting is a model and its analysis. In one that is recommended for Linux, the flows may be in other classes than they were.
type Setting struct {
	Model  *queue.Model
	Result *queue.Result
}

// asGood is the part of the best setting's throughput that a plainer one must have.
const asGood = 0.995

// If a buffer meets every objective, a qdisc could only carry more. That is worth a simulation of up to mostForMore events, a few seconds.
const mostForMore = 2e7

// RecommendLinux returns the plainest setting that meets every objective and carries about as much as any, or nil if it finds none. From the
// plainest, those are a buffer, the link as it is, a fair queue, RED and priority classes. It builds on what [RecommendDrop] found with
// the same options. mtu is the size of a full packet, or zero if sizes are not in bits, which leaves out the qdiscs.
func RecommendLinux(ctx context.Context, m *queue.Model, options DropOptions, found DropAdvice, mtu float64) (*Setting, error) {
	if m.Link.Servers > 1 || m.Link.HasReplicas() {
		return nil, nil
	}
	buffer, err := bestTailDrop(ctx, m, options, found)
	if err != nil {
		return nil, err
	}
	s := &dropSearch{search: options.newSearch(ctx), DropOptions: options, model: m}
	most := min(1, m.Utilization())
	if m.HasTCP(queue.AllClasses) {
		most = 1
	}
	var trials []trial
	if buffer != nil {
		trials = append(trials, trial{*buffer, buffer.Result.Carried(buffer.Model)})
	}
	// Each is first judged briefly. One that carries all that any could ends the search, once a full analysis agrees.
	for _, other := range s.settings(found, mtu) {
		if best := s.confirmed(&trials, asGood*most); best != nil || s.isOver() {
			break
		}
		if buffer != nil && other.HasTCP(queue.AllClasses) && other.Link.HasQdisc() && sim.LeastEvents(other) > mostForMore {
			continue
		}
		if c, _ := s.candidate(other, policy{}, true); c.Meets {
			trials = append(trials, trial{Setting{Model: other}, c.Utilization})
		}
	}
	return s.confirmed(&trials, 0), s.err
}

// A trial is a setting that seems to meet every objective. It has a result once that is sure.
type trial struct {
	Setting
	carried float64
}

// confirmed returns the first of some trials that is as good as any, carries at least some share of the link, and holds in
// a full analysis. It removes those that do not hold.
func (s *dropSearch) confirmed(trials *[]trial, least float64) *Setting {
	for {
		bar := least
		for _, t := range *trials {
			bar = max(bar, asGood*t.carried)
		}
		i := slices.IndexFunc(*trials, func(t trial) bool { return !(t.carried < bar) })
		if i < 0 {
			return nil
		}
		t := &(*trials)[i]
		if t.Result == nil {
			t.Result = s.analyze(t.Model, false)
		}
		if t.Result != nil && t.Result.Meets(t.Model) {
			return &t.Setting
		}
		*trials = slices.Delete(*trials, i, i+1)
	}
}

// bestTailDrop returns nil if no buffer meets every objective, or Linux has none so small.
func bestTailDrop(ctx context.Context, m *queue.Model, options DropOptions, found DropAdvice) (_ *Setting, err error) {
	isRamp := func(c queue.Class) bool { return c.Drop.Points != nil }
	switch {
	case found.Result == nil || found.Drop.Points == nil && !slices.ContainsFunc(found.Classes, isRamp):
	case found.Classes == nil && found.Candidates != nil:
		i := slices.IndexFunc(found.Candidates, func(c Candidate) bool { return c.Best && c.Drop.Points == nil })
		if i < 0 {
			return nil, nil
		}
		found = DropAdvice{Result: found.tailDrop, Buffer: found.Candidates[i].Buffer}
	default:
		options.Family = TailDrop
		found, err = RecommendDrop(ctx, m, options)
	}
	if found.Result == nil {
		return nil, err
	}
	best := found.Applied(m)
	for class := range max(1, len(best.Link.Classes)) {
		if best.Link.For(class).Buffer < 2 && best.Link.Burst == 0 { // a qdisc holds a packet beside the one that is being sent
			return nil, nil
		}
	}
	return &Setting{best, found.Result}, nil
}

// settings returns the models to try after a buffer, from the plainest.
func (s *dropSearch) settings(found DropAdvice, mtu float64) (all []*queue.Model) {
	m := s.model
	if m.Link.HasQdisc() && !slices.ContainsFunc(m.Link.Classes, func(c queue.Class) bool { return c.Drop.Points != nil }) {
		all = append(all, m)
	}
	var fair []*queue.Qdisc
	if mtu > 0 {
		fair = append(fair, queue.NewQdisc(queue.FQCoDel, mtu))
	}
	if mtu > 0 && m.Link.Rate.IsConstant() && m.Link.Burst == 0 && m.Capacity() > 0 {
		fair = append(fair, queue.NewQdisc(queue.Cake, mtu))
	}
	for _, q := range fair {
		all = append(all, s.withFairQueues(m, q))
	}
	if found.Result != nil && found.Classes == nil && mtu > 0 && m.HasTCP(queue.AllClasses) {
		all = append(all, s.withRED(found, mtu))
	}
	if classes := s.byDeadline(); classes != nil {
		all = append(all, classes)
		if fair != nil {
			all = append(all, s.withFairQueues(classes, fair[len(fair)-1]))
		}
	}
	return slices.DeleteFunc(all, func(other *queue.Model) bool { return other == nil })
}

// withFairQueues gives a qdisc to each class that has several sources, or TCP. The others keep their buffers.
func (s *dropSearch) withFairQueues(m *queue.Model, q *queue.Qdisc) *queue.Model {
	other := *m
	if len(m.Link.Classes) == 0 {
		other.Link.Buffer, other.Link.Drop, other.Link.Qdisc = 0, queue.Drop{}, q
		return &other
	}
	other.Link.Classes = nil
	for class, c := range m.Link.Classes {
		sources := 0
		for _, f := range m.Flows {
			if f.Class == class {
				sources += f.Count
			}
		}
		own := queue.Class{Buffer: max(2, c.Buffer)}
		if c.Buffer == 0 {
			own.Buffer = max(2, s.MaxBuffer)
		}
		if sources > 1 || m.HasTCP(class) {
			own = queue.Class{Qdisc: q}
		}
		other.Link.Classes = append(other.Link.Classes, own)
	}
	return &other
}

// withRED returns Linux's nearest to a ramp, or nil if it has none. That spreads its drops evenly, and so makes twice as many.
func (s *dropSearch) withRED(found DropAdvice, mtu float64) *queue.Model {
	points := found.Drop.Points
	if len(points) != 2 {
		return nil
	}
	q, link := queue.NewQdisc(queue.RED, mtu), queue.Link{Drop: found.Drop}
	q.Limit, q.MeanPacket = found.Buffer, mtu
	q.Probability = round(link.DropChance(found.Buffer-1)/2, 2, math.Ceil)
	q.SetThresholds(float64(max(1, points[0].QueueLength))*mtu, float64(found.Buffer)*mtu)
	if q.Max/8/q.Weight() >= 1<<30 || q.Probability <= q.Max/8/(1<<31) { // the kernel's numbers would overflow
		return nil
	}
	return s.withFairQueues(s.model, q)
}

// mostClasses is that of htb's priorities.
const mostClasses = 8

// byDeadline returns a link without classes as one with a class for each deadline, the shortest first, and a last for the
// flows that have none, and for TCP. It returns nil if that leaves them all in one.
func (s *dropSearch) byDeadline() *queue.Model {
	m := *s.model
	if len(m.Link.Classes) > 0 {
		return nil
	}
	deadlines := make([]float64, len(m.Flows))
	for f := range m.Flows {
		deadlines[f] = deadlineOf(&m, f)
	}
	levels := slices.Compact(slices.Sorted(slices.Values(deadlines)))
	if len(levels) < 2 {
		return nil
	}
	buffer := max(2, s.MaxBuffer, m.InitialQueueLength)
	m.Link.Buffer, m.Link.Drop, m.Link.Qdisc = 0, queue.Drop{}, nil
	m.Link.Classes, m.Flows = slices.Repeat([]queue.Class{{Buffer: buffer}}, min(len(levels), mostClasses)), slices.Clone(m.Flows)
	last := len(m.Link.Classes) - 1
	for f, flow := range m.Flows {
		m.Flows[f].Class = min(slices.Index(levels, deadlines[f]), last-1)
		if deadlines[f] == levels[len(levels)-1] {
			m.Flows[f].Class = last
		}
		if flow.TCP != nil { // it keeps the link busy with a round trip's packets waiting, and more only delay it
			const fewest = 100
			trip := int(m.Capacity() * flow.TCP.RoundTrip / flow.Size.Mean())
			m.Link.Classes[last].Buffer = min(buffer, max(fewest, 2*trip, m.InitialQueueLength))
		}
	}
	return &m
}

// deadlineOf returns the shortest time that an objective allows a flow. An objective on something else puts it after those that have one.
func deadlineOf(m *queue.Model, flow int) float64 {
	deadline := math.Inf(1)
	for _, o := range m.Objectives {
		switch {
		case !m.Counts(o, flow) || m.Flows[flow].TCP != nil:
		case o.Metric == queue.Late || o.Metric == queue.LateDelivered:
			deadline = min(deadline, o.Delay)
		case o.Metric == queue.MeanDelay:
			deadline = min(deadline, o.Limit)
		default:
			deadline = min(deadline, math.MaxFloat64)
		}
	}
	return deadline
}
