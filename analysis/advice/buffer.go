package advice

import (
	"context"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/internal/combine"
	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/internal/bisect"
)

// A buffer may grow to mostGrowth times its size, or to roomyBuffer packets if that is more.
const mostGrowth, roomyBuffer = 10, 10000

// FindBuffer is for a model that misses an objective. It returns the buffer of the link, or of one class, that meets them
// all and is nearest to the present one. That is zero if it finds none.
func FindBuffer(ctx context.Context, m *queue.Model, method analysis.Method, result *queue.Result, class int) (int, error) {
	link := m.Link.For(class)
	if link.Qdisc != nil {
		return 0, nil
	}
	s := newSideSearch(ctx, m, method, result)
	// A drop counts against some objectives, which may need more room. The others, and any beside TCP, suffer from a long queue.
	needsRoom, needsShorter := link.Buffer > 0, true
	for i, o := range m.Objectives {
		if !result.Objectives[i].Meets(o) {
			countsDrops := o.Metric == queue.Late || o.Metric == queue.Loss || o.Metric == queue.Throughput
			needsRoom = needsRoom && countsDrops && (o.Metric != queue.Late || mayBeLateByDrops(m, result, i))
			needsShorter = needsShorter && !countsDrops
		}
	}
	var tries []int
	if needsRoom {
		tries = []int{2 * link.Buffer, max(roomyBuffer, mostGrowth*link.Buffer)}
	}
	if m.HasTCP(class) || needsShorter {
		kept := keptQueue(m, mostGrowth*roomyBuffer)
		for _, part := range []float64{1, 0.6, 0.3} {
			if buffer := int(part * kept); buffer >= max(2, m.InitialQueueLength) && (buffer < link.Buffer || link.Buffer == 0) {
				tries = append(tries, buffer)
			}
		}
	}
	for _, buffer := range tries {
		w := s.newWholeSearch(m, result, link.Buffer, func(buffer int) *queue.Model { return withPolicy(m, class, policy{buffer, link.Drop}) })
		atBuffer := w.excess(float64(buffer))
		if atBuffer > 0 {
			continue
		}
		w.Search = bisect.Search{Good: buffer, Bad: link.Buffer, Stride: buffer / 8}
		if link.Buffer == 0 {
			w.Bad = mostGrowth * roomyBuffer
		}
		w.known[buffer], w.last = atBuffer, buffer
		if w.Bad > buffer {
			w.run(buffer + buffer/4)
		} else {
			w.known[w.Bad] = excess(m, result, nil)
			w.run(min(4*w.Bad, w.Middle()))
		}
		return w.Good, s.err
	}
	return 0, s.err
}

// mayBeLateByDrops is false if a deadline would be missed even by the packets that are delivered.
func mayBeLateByDrops(m *queue.Model, result *queue.Result, i int) bool {
	o := m.Objectives[i]
	var loss float64
	for f, flow := range result.Flows {
		if m.Counts(o, f) {
			loss = max(loss, flow.Loss)
		}
	}
	if result.Method.Kind != queue.Exact {
		loss = 2*loss + leastSeenLoss
	}
	return o.Peak || !(combine.RangeOf(o, result.Objectives[i]).Low-loss > o.Limit)
}
