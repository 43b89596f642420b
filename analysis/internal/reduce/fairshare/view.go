package fairshare

import (
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/internal/combine"
	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/linux"
	"github.com/sojourn-operator/sojourn/analysis/internal/reduce/part"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// everyone stands in for the sender's flow where all the class's packets are in one queue.
const everyone = -1

// A view is the link as one sender sees it, under one split of the others.
type view struct {
	*problem
	// own is the sender's flow. Its other senders are light if light lists it.
	own   int
	light []int
	// inOwnQueue holds, by flow, the light senders that are known to share the sender's queue.
	inOwnQueue map[int]int
	// heavy counts those senders. They get round in each one, which makes the link so many times slower, and hold it up by latency.
	heavy, round, slower, latency float64
}

// ownRounds may pass before a sender has its share: one for the last of its deficit, and one for the next quantum. Behind light
// senders there is one more, in which those last emptied.
const ownRounds, lightRounds = 2, 3

func (p *problem) newView(own int, light []int) *view {
	v := &view{problem: p, own: own, light: light, slower: 1}
	for _, f := range p.flows {
		if senders := v.others(f); senders > 0 && !slices.Contains(light, f) {
			work, once := p.perRound(f)
			v.heavy += senders
			v.round += senders * work
			v.latency += senders * once
		}
	}
	if v.heavy == 0 {
		return v
	}
	quantum, rounds := linux.Quantum(p.link), float64(ownRounds)
	if len(light) > 0 {
		rounds = lightRounds
	}
	if p.hasFirstTurns() {
		rounds += linux.FQFirstQuanta
	}
	debt := p.largest([]int{own}) - p.smallest([]int{own}) // from its last packet, if that was larger than this one
	v.slower = 1 + v.round/quantum
	v.latency += v.round*(rounds+debt/quantum) + p.inTheWay()
	return v
}

// others returns a flow's senders, without the view's own.
func (v *view) others(f int) float64 {
	if f == v.own {
		return float64(v.Flows[f].Count - 1)
	}
	return float64(v.Flows[f].Count)
}

// inTheWay returns the most work that has left the rounds and is not yet sent.
func (p *problem) inTheWay() float64 {
	work := p.largest(p.sendingFrom(p.class))
	if p.link.Qdisc.Discipline == queue.FQ {
		work += linux.FQFastPath * p.largest(p.flows)
	}
	if p.Link.Burst > 0 {
		work += p.largest(p.flows)
	}
	return work
}

// model returns a link without qdiscs. The light senders are in the class, and the one after it is added for the view's
// own sender, which is the first flow. What is below those can only be in the way.
func (v *view) model() *queue.Model {
	m := v.withoutQdiscs()
	m.Flows, m.Objectives = nil, nil
	m.Link.Rate, m.Link.Burst, m.Link.Propagation, m.Link.Synced = m.Link.Rate.Scaled(1/v.slower), 0, 0, false
	if m.Link.Classes == nil {
		m.Link.Classes = []queue.Class{{}}
	}
	m.Link.Classes = slices.Insert(m.Link.Classes, v.class+1, queue.Class{})
	if v.own != everyone {
		own := v.Flows[v.own]
		own.Count, own.Class = 1, v.class+1
		m.Flows = append(m.Flows, own)
	}
	for f, flow := range v.Flows {
		switch {
		case flow.Class < v.class:
			m.Flows = append(m.Flows, shrunk(flow, v.slower))
		case slices.Contains(v.light, f):
			sharers := flow
			sharers.Count, sharers.Class = v.inOwnQueue[f], v.class+1
			flow.Count = int(v.others(f)) - sharers.Count
			m.Flows = append(m.Flows, flow, sharers)
		case flow.Class > v.class && v.heavy == 0:
			flow.Class++
			m.Flows = append(m.Flows, flow)
		}
	}
	m.Flows = slices.DeleteFunc(m.Flows, func(f queue.Flow) bool { return f.Count == 0 })
	if v.heavy > 0 { // a bound takes a lower class's packet to be in the way whole
		m.Link.Classes = append(m.Link.Classes[:v.class+2], queue.Class{})
		m.Flows = append(m.Flows, seldom(v.latency/v.slower, v.class+2))
	}
	return m
}

// seldom returns a flow that sends too little to add to the load.
func seldom(size float64, class int) queue.Flow {
	return queue.Flow{Count: 1, Size: queue.Fixed(size), Rate: queue.Process{Constant: 1e-12}, Class: class}
}

// shrunk returns a higher class's flow as it must be to take as long on a slower link. A recording is left to take longer.
func shrunk(f queue.Flow, slower float64) queue.Flow {
	f.Size = slices.Clone(f.Size)
	for i := 0; i < len(f.Size) && f.Recording == nil; i++ {
		f.Size[i].Mean /= slower
		f.Size[i].Shift /= slower
	}
	return f
}

// judge returns the range of an objective on one of the view's models.
func (v *view) judge(m *queue.Model, o queue.Objective, by job.Methods) combine.Range {
	if v.heavy > 0 && by != job.Bounds {
		return unknown
	}
	o.Peak, o.Limit = v.objective.Peak, min(o.Limit, 0.9)
	m.Objectives = []queue.Objective{o}
	backlogged := v.Backlogged && v.heavy == 0
	if v.Brief && by != job.Bounds && v.own != everyone { // a bound above the limit is of no use to a search
		gauge := v.analyze(m, job.Ask{By: job.Gauge, ObjectivesOnly: true, Backlogged: backlogged})
		if gauge != nil && gauge.Objectives[0].Value > job.GaugeRatio*o.Limit {
			return unknown
		}
	}
	return v.ask(m, by, backlogged)
}

// late returns the share of the objective's packets that take longer than some time, but for propagation.
func (v *view) late(delay, limit float64, by job.Methods) combine.Range {
	o := queue.Objective{Metric: queue.Late, Delay: max(0, delay), Limit: limit}
	if v.own == everyone && v.objective.Flow == queue.AllFlows {
		o.Flow, o.OfClass, o.Class = queue.AllFlows, true, v.class
	} else if v.own == everyone { // the flows keep their order, without those that never send
		o.Flow = len(slices.DeleteFunc(slices.Clone(v.Flows[:v.objective.Flow]), func(f queue.Flow) bool { return f.Class == v.class && !part.Sends(f) }))
	}
	if v.own == everyone && !slices.ContainsFunc(v.flows, func(f int) bool { return v.Counts(v.objective, f) }) {
		return unknown
	}
	return v.judge(v.model(), o, by)
}

// bound returns the objective's range.
func (v *view) bound() combine.Range {
	o := v.objective
	if m := v.model(); m.Span().Regime == queue.LongRun && v.heavy > 0 && m.Utilization() >= 1 {
		return unknown
	}
	switch o.Metric {
	case queue.Backlog:
		return v.backlog()
	case queue.Loss:
		return atMost(v.drops(o.Limit))
	}
	late := v.late(o.Delay-v.Link.Propagation, o.Limit, v.by)
	isSame := v.own == everyone && !late.AtMost && !v.hasQdiscAbove() && v.Link.Burst == 0
	if !(late.High < 1) || late.High > o.Limit && !isSame {
		return unknown
	}
	var drops float64
	if o.Metric == queue.Late || isSame {
		drops = v.drops(o.Limit)
	}
	const sparedByDrop = 1000 // packets of the rest of a long busy period
	if isSame && drops < late.Value {
		late.Low, late.High = max(0, late.Low-sparedByDrop*drops), late.High+drops
		return late
	}
	if o.Metric == queue.Late {
		return atMost(late.High + drops)
	}
	return atMost(late.High / v.leastDelivered())
}

// leastDelivered returns a share of the objective's packets that surely get through.
func (v *view) leastDelivered() float64 {
	const mostLost = 0.5
	if drops := v.drops(mostLost); drops <= mostLost {
		return 1 - drops
	}
	var lost float64
	for f, loss := range part.SimulatedLosses(v.Job, v.analyze) {
		if v.Counts(v.objective, f) {
			lost = max(lost, loss)
		}
	}
	return (1 - lost) / 2 // which leaves room for the run's error
}

// backlog bounds the time above a length. A fair queue holds the work that one queue would, though perhaps in smaller packets.
func (v *view) backlog() combine.Range {
	o := queue.Objective{Metric: queue.Backlog, Flow: queue.AllFlows, OfClass: true, Class: v.class, QueueLength: v.objective.QueueLength, Limit: v.objective.Limit}
	if v.link.Qdisc.IsFair() {
		o.QueueLength = int(float64(o.QueueLength) * v.smallest(v.flows) / v.largest(v.flows))
	}
	return atMost(v.judge(v.model(), o, v.by).High)
}
