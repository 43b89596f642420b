// Package priority solves the long run of Poisson and Markov flows with phase-type sizes, in classes that are served
// in strict priority without preemption. It has one method for classes that never drop, and one for those that do.
package priority

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/phases"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/summary"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/ctmc"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A stream is one flow that has traffic, with its packets a second in each phase.
type stream struct {
	flow, class int
	rates       []float64
	size        queue.Size
}

// An environment is the chain behind the flows of the classes down to some one.
type environment struct {
	phases.Chain
	streams []stream
}

// environments returns that of no class, of the first, of the first two, and so on. A phase of one is followed
// by the phases of the next class's flows to number a phase of the next.
func environments(j *job.Job, most int) ([]environment, error) {
	all := []environment{{Chain: phases.Chain{Start: []float64{1}}}}
	for class := range j.Link.Classes {
		own, model := *j, *j.Model
		own.Model, model.Flows = &model, nil
		var flows []int
		for f, flow := range j.Flows {
			if flow.Class == class && flow.MeanPacketRate(0) > 0 {
				if slices.ContainsFunc(flow.Size, func(c queue.Component) bool { return c.Stages == 0 }) {
					return nil, job.ErrUnsupported
				}
				model.Flows, flows = append(model.Flows, flow), append(flows, f)
			}
		}
		above := all[class]
		a, err := phases.Exact(&own, most/above.Size())
		if err != nil {
			return nil, err
		}
		e := above.times(a.Chain)
		for i, f := range flows {
			rates := ctmc.Kronecker(ctmc.Ones(above.Size()), a.Classes[a.ClassOf[i]].Shape)
			floats.Scale(a.Scale[i], rates)
			e.streams = append(e.streams, stream{f, class, rates, j.Flows[f].Size})
		}
		all = append(all, e)
	}
	return all, nil
}

// times returns the product with an independent chain.
func (e environment) times(inner phases.Chain) environment {
	n := inner.Size()
	product := environment{Chain: phases.Chain{Start: ctmc.Kronecker(e.Start, inner.Start), Jumps: append(ctmc.Outer(e.Jumps, n), ctmc.Inner(inner.Jumps, n, ctmc.Ones(e.Size()))...)}}
	for _, s := range e.streams {
		s.rates = ctmc.Kronecker(s.rates, ctmc.Ones(n))
		product.streams = append(product.streams, s)
	}
	return product
}

// of returns the streams of the classes from one up to but not including another.
func (e environment) of(from, to int) []stream {
	return slices.DeleteFunc(slices.Clone(e.streams), func(s stream) bool { return s.class < from || s.class >= to })
}

func totalRates(streams []stream, phases int) []float64 {
	total := make([]float64, phases)
	for _, s := range streams {
		floats.Add(total, s.rates)
	}
	return total
}

// newFigures returns those of flows that send nothing.
func newFigures(j *job.Job, method string) *summary.Figures {
	f := &summary.Figures{Method: queue.Method{Name: method, Kind: queue.Exact}, Absolute: j.Floor, Relative: 1e-7}
	for range j.Flows {
		f.Flows = append(f.Flows, &summary.Flow{})
	}
	return f
}
