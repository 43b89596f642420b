package sim

import "github.com/sojourn-operator/sojourn/analysis/queue"

// A tally sums what one batch of runs measured.
type tally struct {
	model *queue.Model
	// waitTime is the integral of the time to clear a fifo, and the sum of a scheduler's waits.
	time, packetTime, waitTime float64
	flows                      []flowTally
	// hits holds, by objective, the late packets or the time above the length.
	hits []float64
}

type flowTally struct{ offered, dropped, delay float64 }

func newTally(m *queue.Model) *tally {
	return &tally{model: m, flows: make([]flowTally, len(m.Flows)), hits: make([]float64, len(m.Objectives))}
}

func (t *tally) add(other *tally) {
	t.time, t.packetTime, t.waitTime = t.time+other.time, t.packetTime+other.packetTime, t.waitTime+other.waitTime
	for f, o := range other.flows {
		t.flows[f] = flowTally{t.flows[f].offered + o.offered, t.flows[f].dropped + o.dropped, t.flows[f].delay + o.delay}
	}
	for i, hits := range other.hits {
		t.hits[i] += hits
	}
}

// everything counts the packets of every flow.
var everything = queue.Objective{Flow: queue.AllFlows}

// of sums the packets that an objective counts.
func (t *tally) of(objective queue.Objective) (sum flowTally) {
	for f, o := range t.flows {
		if t.model.Counts(objective, f) {
			sum = flowTally{sum.offered + o.offered, sum.dropped + o.dropped, sum.delay + o.delay}
		}
	}
	return sum
}

// ratio returns the two sums whose ratio is an objective's value.
func (t *tally) ratio(i int, o queue.Objective) (upper, lower float64) {
	packets := t.of(o)
	switch o.Metric {
	case queue.Late:
		return t.hits[i] + packets.dropped, packets.offered
	case queue.LateDelivered:
		return t.hits[i], packets.offered - packets.dropped
	case queue.MeanDelay:
		return packets.delay, packets.offered - packets.dropped
	case queue.Loss:
		return packets.dropped, packets.offered
	}
	return t.hits[i], t.time
}

func (t *tally) meanWait() float64 {
	if all := t.of(everything); needsScheduler(t.model) {
		return t.waitTime / max(1, all.offered-all.dropped)
	}
	return t.waitTime / t.time
}
