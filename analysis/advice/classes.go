package advice

import (
	"context"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// recommendByClass gives each class the least loss that its own objectives allow, from the highest down. Those on
// all packets are left to the lowest class and, if that is not enough, asked of each class.
func recommendByClass(ctx context.Context, m *queue.Model, options DropOptions) (DropAdvice, error) {
	a, err := classByClass(ctx, m, options, false)
	if err != nil || !slices.ContainsFunc(a.Conflict, func(i int) bool { return m.ClassOf(m.Objectives[i]) == queue.AllClasses }) {
		return a, err
	}
	if stricter, err := classByClass(ctx, m, options, true); err != nil || stricter.Result != nil {
		return stricter, err
	}
	return a, nil
}

func classByClass(ctx context.Context, m *queue.Model, options DropOptions, ofEach bool) (DropAdvice, error) {
	largest := slices.Repeat([]int{options.MaxBuffer}, len(m.Link.Classes))
	if options.ClassBuffers != nil {
		copy(largest, *options.ClassBuffers)
	}
	best, lowest := m, 0
	var candidates []Candidate
	for class, buffer := range largest {
		best = withPolicy(best, class, policy{buffer: max(1, buffer, m.InitialQueueLength)})
	}
	for _, f := range m.Flows {
		lowest = max(lowest, f.Class)
	}
	for class := range lowest + 1 {
		own, places := *best, []int{}
		own.Objectives = nil
		for i, o := range m.Objectives {
			if m.ClassOf(o) == queue.AllClasses && ofEach && o.Metric != queue.Throughput && class < lowest {
				o.OfClass, o.Class = true, class
			}
			if of := m.ClassOf(o); of == class || of == queue.AllClasses && class == lowest {
				own.Objectives, places = append(own.Objectives, o), append(places, i)
			}
		}
		if own.Objectives == nil {
			continue
		}
		options.MaxBuffer = largest[class]
		a, err := recommendFor(ctx, &own, class, options)
		if a.Result == nil {
			for k, i := range a.Conflict {
				a.Conflict[k] = places[i]
			}
			return a, err
		}
		best = withPolicy(best, class, policy{a.Buffer, a.Drop})
		if candidates == nil {
			candidates = a.Candidates
		}
	}
	s := options.newSearch(ctx)
	r := s.analyze(best, false)
	if r == nil {
		return DropAdvice{CutShort: true}, s.err
	}
	var conflict []int
	for i, o := range m.Objectives {
		if !r.Objectives[i].Meets(o) {
			conflict = append(conflict, i)
		}
	}
	if conflict != nil {
		return DropAdvice{Conflict: conflict}, nil
	}
	s.resolveLoss(best, r)
	last := best.Link.Classes[len(largest)-1]
	return DropAdvice{Result: r, Buffer: last.Buffer, Drop: last.Drop, Classes: best.Link.Classes, Candidates: candidates}, s.err
}
