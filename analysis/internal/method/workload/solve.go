package workload

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/birthdeath"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/sizes"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/summary"
	"github.com/sojourn-operator/sojourn/analysis/internal/phases"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// MaxPhases is the most phases that fit the budget.
const MaxPhases = 160

// Solve answers Poisson, Markov and periodic flows of any sizes on a constant link, in the long run.
// It is exact without periodic flows and drops. With either it is a bound: dropping packets never
// makes a queue longer, so the lossless queue bounds both the delay and the chance of a drop.
// tight reports whether every objective is known to be overstated by no more than about twofold.
func Solve(j *job.Job, a *phases.Arrivals) (result *queue.Result, tight bool, err error) {
	if a.Size() > MaxPhases {
		return nil, false, job.ErrBudget
	}
	var sources int
	for _, f := range j.Flows {
		if f.Period > 0 {
			sources += f.Count
			if slices.ContainsFunc(f.Size, func(c queue.Component) bool { return c.Stages > 0 }) {
				return nil, false, job.ErrUnsupported
			}
		}
	}
	fractions := []float64{0}
	if sources > 4 {
		fractions = []float64{0, 0.2, 0.5, 0.8}
	}
	if !slices.ContainsFunc(a.Scale, func(scale float64) bool { return scale > 0 }) {
		fractions = []float64{1 - 1e-9}
	}
	best := math.Inf(1)
	for _, fraction := range fractions {
		r, isTight, err := solve(j, a, reserve(j.Model, fraction, j.Cut()))
		if err != nil {
			if result != nil && j.Context.Err() == nil {
				break
			}
			return nil, false, err
		}
		strain := r.MeanWait * 1e-100 // decides when no objective does
		for i, o := range j.Objectives {
			if o.Metric != queue.Throughput {
				strain = max(strain, r.Objectives[i].Value/(o.Limit+j.Floor))
			}
		}
		if result != nil && strain >= best {
			break
		}
		result, tight, best = r, isTight, strain
	}
	return result, tight, nil
}

// A solution holds the laws that the figures are read from.
type solution struct {
	*ladder
	*reservation
	fine, coarse *tail
	// rest is the part of the link that is not reserved, as a fraction.
	rest   float64
	counts [][]float64
	// crowds lists numbers of periodic packets, and the chances that more are in the system.
	crowds      []int
	crowdChance []float64
}

func solve(j *job.Job, a *phases.Arrivals, r *reservation) (*queue.Result, bool, error) {
	link := j.Link.Rate.Constant
	var offered float64
	for _, f := range j.Flows {
		if f.Period == 0 {
			offered += f.MeanPacketRate(0) * f.Size.Mean()
		}
	}
	if offered >= link-r.rate {
		return nil, false, job.ErrUnsupported
	}
	s := &solution{reservation: r, rest: 1 - r.rate/link}
	var err error
	if s.ladder, err = newLadder(j, a, link-r.rate); err != nil {
		return nil, false, err
	}
	if s.fine, s.coarse, err = s.tails(); err != nil {
		return nil, false, err
	}
	if err := s.count(); err != nil {
		return nil, false, err
	}

	_, reservedWork := r.work(queue.AllFlows, j.Cut())
	f := &summary.Figures{
		Method:   s.method(),
		MeanWait: s.meanWait(phases.Steady) + reservedWork/link,
		Backlog:  func(n int) summary.Estimate { return summary.Estimate{Value: s.moreThan(phases.Steady, n)} },
		Absolute: j.Floor,
		Relative: 1e-8,
	}
	if mean := s.fine.means[phases.Steady]; mean > 0 {
		f.Relative += math.Abs(s.coarse.means[phases.Steady]/mean-1) / 2
	}
	for i, flow := range j.Flows {
		if err := j.Spend(float64(len(r.flows)*len(r.flows)+len(flow.Size)) * 1e5); err != nil {
			return nil, false, err
		}
		f.Flows = append(f.Flows, s.flow(i))
		f.MeanQueueLength += f.Flows[i].Offered * f.Flows[i].MeanDelay * max(f.Flows[i].Delivered, 1e-9)
	}
	result, err := f.Result(j)
	if err != nil {
		return nil, false, err
	}
	return result, s.isTight(f, result), nil
}

func (s *solution) method() queue.Method {
	switch {
	case s.flows != nil:
		return queue.Method{Name: "WorkloadBound", Kind: queue.Bound, Note: "every figure is an upper bound: periodic flows are given a part of the link to themselves"}
	case !s.job.Link.Lossless():
		return queue.Method{Name: "WorkloadBound", Kind: queue.Bound, Note: "every figure is an upper bound, from the same link without drops"}
	case s.arrivals.Size() == 1:
		return queue.Method{Name: "PollaczekKhinchine", Kind: queue.Exact}
	}
	return queue.Method{Name: "Workload", Kind: queue.Exact}
}

// meanWait returns the mean time that the real link needs for the unreserved work that a class finds.
func (s *solution) meanWait(class int) float64 {
	return s.rest * (4*s.fine.means[class] - s.coarse.means[class]) / 3
}

// gridError is the part of the gap between the two grids that is given as the error: about twice the
// third that Richardson's rule puts on the finer one.
const gridError = 0.7

// late returns the chance that the unreserved work that a class finds, with a size, takes the real
// link longer than a delay. The two grids' errors go as their squared steps, so most of it cancels.
func (s *solution) late(class int, size queue.Size, delay float64) summary.Estimate {
	time := sizes.Time(size, s.job.Link.Rate.Constant*s.rest)
	fine := sizes.Late(s.fine.of(class), s.fine.step, time, delay/s.rest, s.job.Cut())
	coarse := sizes.Late(s.coarse.of(class), s.fine.step, time, delay/s.rest, s.job.Cut())
	e := summary.Estimate{Value: fine, Error: gridError * math.Abs(fine-coarse)}
	if coarse > fine/2 && coarse < 2*fine {
		e.Value *= math.Cbrt(fine / coarse)
	}
	return e
}

func (s *solution) flow(f int) *summary.Flow {
	source, class, link := s.job.Flows[f], s.arrivals.ClassOf[f], s.job.Link.Rate.Constant
	shifts, shift := s.work(f, s.job.Cut())
	flow := &summary.Flow{Offered: source.MeanPacketRate(0), Dropped: s.dropped(class)}
	flow.Delivered = 1 - flow.Dropped
	flow.MeanDelay = (s.meanWait(class) + (shift+source.Size.Mean())/link) / max(flow.Delivered, 1e-9)
	flow.Late = func(delay float64) summary.Estimate {
		var sum summary.Estimate
		for i, chance := range shifts {
			if chance > 1e-9*sum.Value {
				e := s.late(class, source.Size, delay-float64(i)*s.step/link)
				sum.Value, sum.Error = sum.Value+chance*e.Value, sum.Error+chance*e.Error
			}
		}
		return summary.Estimate{Value: min(1, sum.Value/flow.Delivered), Error: sum.Error / flow.Delivered}
	}
	return flow
}

// count finds the laws of the number of packets, if any figure needs them.
func (s *solution) count() error {
	most := -1
	for _, o := range s.job.Objectives {
		if o.Metric == queue.Backlog {
			most = max(most, o.QueueLength)
		}
	}
	if link := s.job.Link; !link.Lossless() {
		if most = max(most, link.Buffer); len(link.Drop.Points) > 0 {
			most = max(most, link.Drop.Points[len(link.Drop.Points)-1].QueueLength)
		}
	}
	if most < 0 {
		return nil
	}
	link := s.job.Link.Rate.Constant
	var err error
	if s.counts, err = s.countTails(most, s.burst/(link*s.rest)); err != nil {
		return err
	}
	if s.flows == nil {
		s.crowds, s.crowdChance = []int{0}, []float64{0}
		return nil
	}
	// If no periodic packet stays longer than some time, no more are present than arrive within it.
	for time := s.burst / link; s.packetsWithin(time) <= most && len(s.crowds) < 400; time *= 1.1 {
		e := s.late(phases.Steady, queue.Fixed(s.burst), time)
		s.crowds = append(s.crowds, s.packetsWithin(time))
		s.crowdChance = append(s.crowdChance, s.sources*(e.Value+e.Error))
	}
	return nil
}

// moreThan returns the chance that a class finds more than n packets in the lossless queue.
func (s *solution) moreThan(class, n int) float64 {
	shape := s.arrivals.Classes[class].Shape
	bias := slices.Max(shape) / floats.Dot(shape, s.arrivals.Start)
	least := 1.0
	for i, crowd := range s.crowds {
		if others := n - crowd; others >= 0 {
			chance := bias * s.crowdChance[i]
			if others < len(s.counts[class]) {
				chance += s.counts[class][others]
			}
			least = min(least, chance)
		}
	}
	return least
}

// dropped bounds a class's loss by the highest drop chance up to the length that it finds.
func (s *solution) dropped(class int) float64 {
	link := &s.job.Link
	if link.Lossless() {
		return 0
	}
	last := link.Buffer
	if last == 0 {
		last = link.Drop.Points[len(link.Drop.Points)-1].QueueLength
	}
	var loss, highest float64
	for n := birthdeath.FirstDrop(link); n <= last; n++ {
		if chance := link.DropChance(n); chance > highest {
			found := s.moreThan(class, n-1)
			if found < s.job.Floor {
				return loss + found
			}
			loss, highest = loss+(chance-highest)*found, chance
		}
	}
	return loss
}

// isTight checks that the drops counted are few beside each value, and that the value holds up
// when the periodic flows bring as little as they can in place of as much.
func (s *solution) isTight(f *summary.Figures, r *queue.Result) bool {
	for i, o := range s.job.Objectives {
		value := r.Objectives[i].Value
		if o.Metric == queue.Throughput || value < o.Limit*1e-3 {
			continue
		}
		flow := summary.Mix(f.Flows)
		if o.Flow != queue.AllFlows {
			flow = f.Flows[o.Flow]
		}
		slack := 2 * s.burst / s.job.Link.Rate.Constant
		switch delay := o.Delay - s.job.Link.Propagation; o.Metric {
		case queue.MeanDelay:
			if slack > value/2 || r.Loss > 1e-4 {
				return false
			}
		case queue.Late, queue.LateDelivered:
			if delay > 0 && (flow.Late(delay+slack).Value < value/2 || r.Loss > value/100) {
				return false
			}
		default:
			if s.flows != nil && value > 0 || r.Loss > value/100 {
				return false
			}
		}
	}
	return r.Loss < 1e-3 && s.burst/s.job.Link.Rate.Constant <= r.MeanDelay
}
