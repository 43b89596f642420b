package workload

import (
	"math"

	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/periodic"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/sizes"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/kernel"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A reservation sets part of the link aside for each periodic flow. The work in the real queue is
// never more than the sum of the work in those separate queues, and in that of the other flows on
// the rest of the link. The parts are independent, and each is solved exactly.
type reservation struct {
	flows   []reserved
	sources float64
	// rate is the part of the link set aside, and burst the most work that the periodic flows can hold there.
	rate, burst float64
	// step is the spacing of the lattice to which their work is rounded up.
	step float64
}

type reserved struct {
	flow, count  int
	period, size float64
	// slots is the period in service times of the flow's own part of the link.
	slots float64
}

// reserve gives the periodic flows their mean rate, and a fraction of the rate that no flow needs.
// A size that varies is taken at its largest.
func reserve(m *queue.Model, fraction, cut float64) *reservation {
	r := &reservation{}
	var others float64
	for f, flow := range m.Flows {
		if flow.Period == 0 {
			others += flow.MeanPacketRate(0) * flow.Size.Mean()
			continue
		}
		size, count := sizes.Longest(flow.Size, cut), float64(flow.Count)
		r.flows = append(r.flows, reserved{flow: f, count: flow.Count, period: flow.Period, size: size})
		r.rate, r.burst = r.rate+count*size/flow.Period, r.burst+count*size
		r.sources += count
		r.step += min(count, 5*math.Sqrt(count)) * size / 64
	}
	if r.flows == nil {
		return r
	}
	boost := 1 + fraction*max(0, m.Link.Rate.Constant-r.rate-others)/r.rate
	r.rate *= boost
	for i := range r.flows {
		r.flows[i].slots = boost * float64(r.flows[i].count)
	}
	return r
}

// work returns the law, on the lattice, of the periodic work that a packet of one flow finds, and
// the exact mean of that work.
func (r *reservation) work(viewer int, cut float64) (law []float64, mean float64) {
	law = []float64{1}
	for _, f := range r.flows {
		if f.flow == viewer {
			f.count--
		}
		sources := periodic.NewSources(f.count, f.slots)
		mean += sources.Mean() * f.size
		var part []float64
		for above := 1.0; above > 0; {
			next := sources.Tail(float64(len(part)) * r.step / f.size)
			if next < cut {
				next = 0
			}
			part, above = append(part, max(0, above-next)), next
		}
		sum := make([]float64, len(law)+len(part)-1)
		for i, mass := range part {
			kernel.Axpy(sum[i:], mass, law)
		}
		law = sum
	}
	return law, mean
}

// packetsWithin returns the most periodic packets that can arrive within a time.
func (r *reservation) packetsWithin(time float64) int {
	var packets float64
	for _, f := range r.flows {
		packets += float64(f.count) * math.Ceil(time/f.period)
	}
	return int(min(packets, 1<<40))
}
