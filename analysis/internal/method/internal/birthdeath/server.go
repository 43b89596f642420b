// Package birthdeath holds the queue whose state is a level, the number of packets, and a phase: that of
// the flows, of the link and of the first packet's size. Levels change by one at a time, so the
// generator is block tridiagonal: a quasi-birth-death process.
package birthdeath

import (
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/phases"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/ctmc"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Server is the link and the size of the packet in service, in phases numbered link*stages + stage.
// An empty system already holds the first stage of the next packet, so all levels have the same phases.
type Server struct {
	// Start is the law of the phase when a packet starts at time 0.
	Start []float64
	// Link jumps happen at any time; Advance and Finish only with a packet present.
	Link, Advance, Finish []ctmc.Jump

	size  queue.Size
	rates []float64
	// remaining is the mean work left in each stage.
	remaining []float64
}

// Stages returns the number of phases of a size.
func Stages(size queue.Size) int {
	var n int
	for _, c := range size {
		n += c.Stages
	}
	return n
}

// LinkChain returns the link's chain and its rate in each phase. A scheduled link has rate 1,
// to be multiplied by the schedule's.
func LinkChain(m *queue.Model) (phases.Chain, []float64) {
	switch rate := m.Link.Rate; {
	case rate.Markov != nil:
		markov := phases.Relevant(m, rate.Markov)
		return phases.Single(markov), markov.Rates
	case rate.Schedule != nil:
		return phases.Chain{Start: []float64{1}}, []float64{1}
	default:
		return phases.Chain{Start: []float64{1}}, []float64{rate.Constant}
	}
}

// NewServer returns the server for a link that has the given rates in the phases of a chain.
func NewServer(link phases.Chain, rates []float64, size queue.Size) *Server {
	s := &Server{size: size, rates: rates}
	first := make([]float64, Stages(size))
	var advance, finish []ctmc.Jump
	for _, c := range size {
		first[len(s.remaining)] = c.Weight
		for left := c.Stages; left > 0; left-- {
			s.remaining = append(s.remaining, c.Mean*float64(left)/float64(c.Stages))
		}
	}
	stage := 0
	for _, c := range size {
		rate := float64(c.Stages) / c.Mean
		for range c.Stages - 1 {
			advance = append(advance, ctmc.Jump{From: stage, To: stage + 1, Rate: rate})
			stage++
		}
		for to, chance := range first {
			if chance > 0 {
				finish = append(finish, ctmc.Jump{From: stage, To: to, Rate: rate * chance})
			}
		}
		stage++
	}
	s.Start = ctmc.Kronecker(link.Start, first)
	s.Link = ctmc.Outer(link.Jumps, len(first))
	s.Advance = ctmc.Inner(advance, len(first), rates)
	s.Finish = ctmc.Inner(finish, len(first), rates)
	return s
}

// Size returns the number of phases.
func (s *Server) Size() int { return len(s.Start) }

// Generator is the blocks of the whole chain, in phases numbered flows*server.Size() + server.
type Generator struct {
	// Up is the rate of arrivals in each phase, before any are dropped.
	Up []float64
	// Always holds at every level; Busy and Down at every level but 0.
	Always, Busy, Down []ctmc.Jump
	Link               *queue.Link
}

// NewGenerator combines the flows, whose schedules are at the given rates, with a server that runs
// at the given speed.
func NewGenerator(a *phases.Arrivals, levels []float64, s *Server, speed float64, link *queue.Link) *Generator {
	n := s.Size()
	speeds := slices.Repeat([]float64{speed}, a.Size())
	return &Generator{
		Up:     ctmc.Kronecker(a.Total(levels), ctmc.Ones(n)),
		Always: append(ctmc.Outer(a.Jumps, n), ctmc.Inner(s.Link, n, ctmc.Ones(a.Size()))...),
		Busy:   ctmc.Inner(s.Advance, n, speeds),
		Down:   ctmc.Inner(s.Finish, n, speeds),
		Link:   link,
	}
}

// Size returns the number of phases.
func (g *Generator) Size() int { return len(g.Up) }
