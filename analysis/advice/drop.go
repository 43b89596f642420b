package advice

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/roots"
	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/internal/bisect"
)

// Family is a set of drop functions. Each holds the one after it.
type Family int

// The families.
const (
	// AnyDrop is every non-decreasing function.
	AnyDrop Family = iota
	// PowerDrop is a ramp from 0 to 1 between two lengths, raised to an exponent.
	PowerDrop
	// TailDrop is a buffer alone.
	TailDrop
)

// DropOptions says where to search for a drop function.
type DropOptions struct {
	Family    Family
	MaxBuffer int
	// ClassBuffers, if set, holds each class's in place of MaxBuffer. It is a pointer so that options can be compared.
	ClassBuffers *[]int
	Method       analysis.Method
	// Present, if set, is the model as it is, with its full analysis by Method. That is not repeated if the model is already at its best.
	Present *Setting
}

func (o DropOptions) newSearch(ctx context.Context) search {
	return search{ctx: ctx, method: o.Method, present: o.Present}
}

// DropAdvice is the drop function found that meets every objective with the least loss or, with TCP, the most throughput.
type DropAdvice struct {
	// Result is the analysis of the model under Buffer and Drop, or nil if no function was found.
	Result *queue.Result
	Buffer int
	Drop   queue.Drop
	// Classes has the function of each, if the link has any. Buffer and Drop are then those of the last.
	Classes []queue.Class
	// Candidates are, with TCP, what was tried.
	Candidates []Candidate
	// Conflict lists, if none was found, objectives that cannot be met together.
	Conflict []int
	// CutShort means that the search spent its budget first.
	CutShort bool

	// tailDrop is, with TCP, the analysis of the best buffer alone.
	tailDrop *queue.Result
}

// Applied returns a model with the drop function that was found for it, in place of any qdisc.
func (a DropAdvice) Applied(m *queue.Model) *queue.Model {
	if a.Classes == nil {
		return withPolicy(m, queue.AllClasses, policy{a.Buffer, a.Drop})
	}
	advised := *m
	advised.Link.Classes = a.Classes
	return &advised
}

// A policy is a buffer and a drop function.
type policy struct {
	buffer int
	drop   queue.Drop
}

type dropSearch struct {
	search
	DropOptions
	model *queue.Model
	// class is the one whose function is sought.
	class int
	known map[string]*queue.Result
	// found lists the policies that met every objective, as they were found.
	found []policy
	// binding chooses the objectives that limit how permissive a policy can be.
	binding func(queue.Objective) bool
}

// RecommendDrop searches a family for the least loss. It finds the best threshold, which for senders
// that ignore loss is at or near the optimum, and then tries ramps and shelves around it.
func RecommendDrop(ctx context.Context, m *queue.Model, options DropOptions) (DropAdvice, error) {
	if err := m.Validate(); err != nil {
		return DropAdvice{}, err
	}
	if len(m.Link.Classes) > 0 {
		return recommendByClass(ctx, m, options)
	}
	return recommendFor(ctx, m, queue.AllClasses, options)
}

func recommendFor(ctx context.Context, m *queue.Model, class int, options DropOptions) (DropAdvice, error) {
	options.MaxBuffer = max(1, options.MaxBuffer, m.InitialQueueLength)
	s := &dropSearch{search: options.newSearch(ctx), DropOptions: options, model: m, class: class, known: map[string]*queue.Result{}}
	if m.HasTCP(class) {
		return s.forTCP()
	}
	s.binding = func(o queue.Objective) bool {
		return o.Metric == queue.LateDelivered || o.Metric == queue.MeanDelay || o.Metric == queue.Backlog
	}
	buffer := s.bestBuffer()
	if buffer < s.MaxBuffer && s.Family != TailDrop {
		s.refine(buffer)
	}

	slices.SortStableFunc(s.found, s.compareLoss)
	s.preferPlain()
	for _, p := range s.found[:min(len(s.found), 8)] {
		// The figures of a link with classes are of them all together, and come later.
		r := s.analyzeWith(s.with(p), analysis.Options{Method: s.method, ObjectivesOnly: class != queue.AllClasses})
		if r != nil && r.Meets(m) {
			if class == queue.AllClasses {
				s.resolveLoss(s.with(p), r)
			}
			return DropAdvice{Result: r, Buffer: p.buffer, Drop: p.drop}, nil
		}
	}
	return DropAdvice{Conflict: s.conflict(buffer), CutShort: s.isOver()}, s.err
}

// compareLoss orders two policies by loss. Where that was not solved for, the one with more room loses less.
func (s *dropSearch) compareLoss(a, b policy) int {
	if first, second := s.try(a), s.try(b); areSolved(first, second) {
		return cmp.Compare(first.Loss, second.Loss)
	}
	return cmp.Compare(b.room(), a.room())
}

func areSolved(a, b *queue.Result) bool {
	return a.Method.Kind == queue.Exact && b.Method.Kind == queue.Exact && !math.IsNaN(a.Loss+b.Loss)
}

// room returns the packets that a policy lets in, if one comes at each length.
func (p policy) room() float64 {
	link, room := queue.Link{Buffer: p.buffer, Drop: p.drop}, float64(p.buffer)
	for n := p.buffer - 1; n >= 0 && link.DropChance(n) > 0; n-- {
		room -= link.DropChance(n)
	}
	return room
}

// sameLoss is the part of a loss that is not worth a drop function.
const sameLoss = 0.005

// preferPlain puts the best buffer alone first among those found, if it does as well as the best: to within
// sameLoss or, where the loss was not solved for, to within one packet of room.
func (s *dropSearch) preferPlain() {
	i := slices.IndexFunc(s.found, func(p policy) bool { return p.drop.Points == nil })
	if i <= 0 {
		return
	}
	best, plain := s.found[0], s.found[i]
	isAsGood := plain.room() >= best.room()-1
	if first, second := s.try(best), s.try(plain); areSolved(first, second) {
		isAsGood = second.Loss <= (1+sameLoss)*first.Loss || second.Loss < leastLoss
	}
	if isAsGood {
		s.found = slices.Insert(slices.Delete(s.found, i, i+1), 0, plain)
	}
}

// leastLoss is as good as none.
const leastLoss = 1e-9

// leastSeenLoss is about the least that a plain simulation of bursty traffic measures well.
const leastSeenLoss = 1e-4

// resolveLoss finds a loss that is too rare for the simulation behind a result, as if it were an objective.
func (s *search) resolveLoss(model *queue.Model, r *queue.Result) {
	if r.Method.Kind == queue.Exact || r.Loss >= leastSeenLoss {
		return
	}
	m, limit := *model, leastSeenLoss
	for _, o := range m.Objectives {
		if o.Metric != queue.MeanDelay && o.Limit > 0 {
			limit = min(limit, o.Limit)
		}
	}
	m.Objectives = []queue.Objective{{Metric: queue.Loss, Flow: queue.AllFlows, Limit: limit}}
	if rare := s.analyze(&m, true); rare != nil && (!rare.Objectives[0].AtMost || rare.Objectives[0].Value < limit) {
		r.Loss = rare.Objectives[0].Value
	}
}

func (s *dropSearch) with(p policy) *queue.Model {
	return withPolicy(s.model, s.class, p)
}

func withPolicy(m *queue.Model, class int, p policy) *queue.Model {
	other := *m
	if class == queue.AllClasses {
		other.Link.Buffer, other.Link.Drop, other.Link.Qdisc = p.buffer, p.drop, nil
	} else {
		other.Link.Classes = slices.Clone(m.Link.Classes)
		other.Link.Classes[class] = queue.Class{Buffer: p.buffer, Drop: p.drop}
	}
	return &other
}

// try returns a policy's brief result, or nil if there is none.
func (s *dropSearch) try(p policy) *queue.Result {
	key := fmt.Sprint(p)
	r, known := s.known[key]
	if !known && !s.isOver() && p.buffer >= max(1, s.model.InitialQueueLength) {
		r = s.analyze(s.with(p), true)
		s.known[key] = r
		if r != nil && r.Meets(s.model) {
			s.found = append(s.found, p)
		}
	}
	return r
}

func (s *dropSearch) excess(p policy, chosen func(queue.Objective) bool) float64 {
	return excess(s.model, s.try(p), chosen)
}

// largestBuffer returns the largest buffer from good up to high that keeps the binding objectives,
// given that good does or is too small to try.
func (s *dropSearch) largestBuffer(good, high int) int {
	const long = 1024 // from here it is worth asking whether the buffer matters at all
	search := bisect.Search{Good: good, Bad: high + 1, Stride: min(3*good+16, (high+1-good)/2), Growth: 4}
	for !search.Done() {
		if search.Good >= long && search.Bad > s.MaxBuffer && s.excess(policy{buffer: s.MaxBuffer}, s.binding) <= 0 {
			return s.MaxBuffer
		}
		buffer := search.Next()
		search.Report(buffer, s.excess(policy{buffer: buffer}, s.binding) <= 0)
	}
	return search.Good
}

// bestBuffer returns the largest buffer that keeps the objectives which a larger one would break.
func (s *dropSearch) bestBuffer() int {
	least := max(1, s.model.InitialQueueLength)
	buffer := s.MaxBuffer
	if slices.ContainsFunc(s.model.Objectives, s.binding) {
		buffer = s.largestBuffer(least-1, s.MaxBuffer)
	}
	isLate := func(o queue.Objective) bool { return o.Metric == queue.Late || o.Metric == queue.Throughput }
	if buffer < least || s.excess(policy{buffer: buffer}, isLate) <= 0 {
		s.found = slices.DeleteFunc(s.found, func(p policy) bool { return p.buffer != buffer && s.excess(policy{buffer: buffer}, nil) <= 0 })
		return buffer
	}
	// A drop counts as late, so lateness falls with the buffer and then rises. Look for the valley.
	late := func(buffer float64) float64 { return s.excess(policy{buffer: int(math.Round(buffer))}, isLate) }
	best, lowest := float64(buffer), late(float64(buffer))
	for b := best / 1.5; b >= float64(least) && lowest > 0; b /= 1.5 {
		if value := late(b); value < lowest+1e-6 {
			best, lowest = b, min(value, lowest)
		} else if value > lowest+1 {
			break
		}
	}
	if lowest > 0 {
		best, _ = roots.Maximum(func(b float64) float64 { return -late(b) }, max(float64(least), best/1.5), min(float64(buffer), best*1.5), 12)
	}
	if late(best) > 0 {
		return int(math.Round(best))
	}
	rising := s.binding
	s.binding = func(o queue.Objective) bool { return rising(o) || isLate(o) }
	return s.largestBuffer(int(math.Round(best)), buffer)
}

// loosest tries a family's most permissive member that keeps the binding objectives. Members grow
// more permissive from strict to loose.
func (s *dropSearch) loosest(member func(float64) policy, strict, loose float64) {
	// The margin covers the difference between a brief analysis and a full one.
	at := func(x float64) float64 { return s.excess(member(x), s.binding) + 2e-5 }
	if bracket := roots.Between(at, strict, loose); bracket.AtGood <= 0 && bracket.AtBad > 0 {
		s.narrow(bracket, at, 1e-4*math.Abs(loose-strict))
	}
}

func ramp(start, end int, exponent float64) policy {
	return policy{end, queue.Drop{
		Points:   []queue.DropPoint{{QueueLength: start}, {QueueLength: end, Probability: 1}},
		Exponent: round(exponent, 6, math.Floor),
	}}
}

// refine looks for less loss than the best buffer has.
func (s *dropSearch) refine(buffer int) {
	chance := func(p float64) float64 { return min(1, round(p, 6, math.Ceil)) }
	// One level that drops only some packets lies between two buffers.
	if s.Family == AnyDrop {
		s.loosest(func(p float64) policy {
			return policy{buffer + 1, queue.Drop{Points: []queue.DropPoint{{QueueLength: buffer, Probability: chance(p)}}}}
		}, 0.9999, 0)
	}
	if buffer > 0 {
		s.loosest(func(p float64) policy { return ramp(buffer-1, buffer+1, -math.Log2(p)) }, 0.999, 1e-9)
	}
	// Differences this small would drown in a simulation's noise.
	if r := s.try(policy{buffer: buffer + 1}); r == nil || r.Method.Kind == queue.Simulated {
		return
	}
	widths := slices.Compact([]int{2, 4, max(4, buffer/4), max(4, buffer/2), max(4, buffer)})
	for _, width := range widths {
		for _, past := range slices.Compact([]int{1, 1 + width/4, 1 + width}) {
			if start, end := max(0, buffer-width), min(buffer+past, s.MaxBuffer); end-start > 1 {
				s.loosest(func(x float64) policy { return ramp(start, end, math.Exp(x)) }, -6.9, 6.9)
			}
		}
	}
	if s.Family != AnyDrop {
		return
	}
	for _, width := range widths {
		for _, past := range []int{2, 1 + width, s.MaxBuffer} {
			start, end := max(0, buffer-width+1), min(buffer+past, s.MaxBuffer, 8*buffer+8)
			s.loosest(func(p float64) policy {
				return policy{end, queue.Drop{Points: []queue.DropPoint{{QueueLength: start, Probability: chance(p)}}}}
			}, 0.9999, 0)
		}
	}
}

// conflict lists the objectives that the best buffer breaks, with those that keep it from being larger.
func (s *dropSearch) conflict(buffer int) []int {
	least := max(1, s.model.InitialQueueLength)
	best := s.try(policy{buffer: max(buffer, least)})
	if best == nil {
		return nil
	}
	var larger *queue.Result
	if buffer >= least && buffer < s.MaxBuffer {
		larger = s.try(policy{buffer: buffer + 1})
	}
	var conflict []int
	for i, o := range s.model.Objectives {
		broken := !best.Objectives[i].Meets(o) && (buffer >= least || s.binding(o))
		if broken || larger != nil && !larger.Objectives[i].Meets(o) {
			conflict = append(conflict, i)
		}
	}
	return conflict
}
