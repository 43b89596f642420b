package sim

import (
	"math"
	"math/rand/v2"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A fifo is one server with one queue. Packets leave in order, so each one's departure is known on arrival.
type fifo struct {
	station
	dropFrom int

	// departures is a ring of the latest packets, from head up to tail, kept only if counted. Those before head have left.
	departures []float64
	head, tail int
	counted    bool
	// last is the latest departure, and since the time from which the wait is not yet tallied.
	last, since float64
}

func newFIFO(m *queue.Model, rng *rand.Rand, stationary, counted bool) *fifo {
	q := &fifo{station: newStation(m, rng, stationary), departures: make([]float64, 256), dropFrom: firstDrop(&m.Link)}
	q.counted = counted || q.thresholds != nil || q.dropFrom < math.MaxInt
	return q
}

func (q *fifo) reset(seed [2]uint64, from, to float64, t *tally) {
	q.link.reset(seed)
	q.from, q.to, q.tally, q.head, q.tail, q.last, q.since = from, to, t, 0, 0, 0, from
	for i := range q.thresholds {
		q.thresholds[i].covered = from
	}
}

// present returns the number of packets in the system at a time no earlier than the last asked.
func (q *fifo) present(t float64) int {
	for q.head < q.tail && q.departures[q.head&(len(q.departures)-1)] <= t {
		q.head++
	}
	return q.tail - q.head
}

// holds reports whether at least so many packets are present, without counting them all.
func (q *fifo) holds(packets int, t float64) bool {
	return packets <= q.tail-q.head && (packets == 0 || q.departures[(q.tail-packets)&(len(q.departures)-1)] > t)
}

// offer takes one packet, and returns when its service starts and how long it takes; 0 if dropped.
func (q *fifo) offer(flow int, t, size float64) (start, service float64) {
	counts, measured := &q.tally.flows[flow], t >= q.from
	if measured {
		counts.offered++
	}
	if q.holds(q.dropFrom, t) {
		if n := q.present(t); q.rng.Float64() < q.model.Link.DropChance(n) {
			if measured {
				counts.dropped++
			}
			return t, 0
		}
	}
	start, service = q.enqueue(t, size)
	if measured {
		delay := start - t + service + q.model.Link.Propagation
		counts.delay += delay
		q.delays[flow].add(delay)
		for _, d := range q.deadlines[flow] {
			if delay > d.delay {
				q.tally.hits[d.objective]++
			}
		}
	}
	return start, service
}

func (q *fifo) enqueue(t, size float64) (start, service float64) {
	q.tallyWait(t)
	start = max(t, q.last)
	service = q.link.serve(start, size)
	q.last = start + service
	q.tally.packetTime += overlap(t, q.last, q.from, q.to)
	if !q.counted {
		return start, service
	}
	if size := len(q.departures); q.tail-q.head == size && q.present(t) > size/2 {
		if size >= maxPresent {
			q.overflow = true
			return start, service
		}
		q.departures = append(q.departures, q.departures...) // every index finds its entry under either mask
	}
	mask := len(q.departures) - 1
	q.departures[q.tail&mask] = q.last
	q.tail++
	for i := range q.thresholds {
		// More than n packets are present until the one n places ahead of this one leaves.
		if th := &q.thresholds[i]; q.tail-q.head > th.length {
			leaves := q.departures[(q.tail-1-th.length)&mask]
			q.tally.hits[th.objective] += overlap(t, leaves, th.covered, q.to)
			th.covered = max(th.covered, leaves)
		}
	}
	return start, service
}

// tallyWait integrates the time needed to clear the queue, up to a time.
func (q *fifo) tallyWait(t float64) {
	if t > q.since {
		length := max(0, min(t, q.last)-q.since)
		q.tally.waitTime += length * (q.last - q.since - length/2)
		q.since = t
	}
}

func (q *fifo) finish() {
	q.tallyWait(q.to)
	q.tally.time += q.to - q.from
}
