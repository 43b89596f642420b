package servers

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/drops"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/ctmc"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/dense"
)

// A ratio takes the law of a level to that of the next, for the levels from some one up.
type ratio struct {
	from int
	dense.Matrix
}

// ratios eliminates the levels from the top down. It also returns the rates at which the phase moves at level zero.
func (s *system) ratios() (all []ratio, moves dense.Matrix, err error) {
	n, up := s.Size(), s.Total(nil)
	// Between these levels nothing changes, so the ratios converge, and the rest of them can be skipped.
	corners := []int{s.Link.Servers - 1}
	for _, point := range s.Link.Drop.Points {
		corners = append(corners, point.QueueLength)
	}
	moves = ctmc.Dense(n, s.Jumps)
	for level, last := drops.Full(&s.Link)-1, math.Inf(1); level >= 0; level-- {
		if err := cmp.Or(s.Spend(2*job.Cube(n)+3000), job.Hold(float64(len(all)*(n*n+12)))); err != nil {
			return nil, moves, err
		}
		down, admit := s.departures(level+1), 1-s.Link.DropChance(level)
		r := moves.Occupancy(slices.Repeat([]float64{down}, n))
		for phase, rate := range up {
			floats.Scale(admit*rate, r.Row(phase))
		}
		moves = ctmc.Dense(n, s.Jumps).Add(down, r)
		corner := -1
		for _, c := range corners {
			if c <= level {
				corner = max(corner, c)
			}
		}
		if len(all) > 0 && level >= s.Link.Servers && s.Link.DropChance(corner) == s.Link.DropChance(level) && s.Link.DropChance(level+1) == s.Link.DropChance(level) {
			change := distance(r, all[len(all)-1].Matrix, s.Cut())
			if change < 1e-15 || change < last && last < 1 && change < 1e-12*(1-change/last) {
				level = corner
			}
			last = change
		}
		if level >= drops.Never/2 { // so far out, only the limit is needed
			all = all[:0]
		}
		all = append(all, ratio{level, r})
	}
	return all, moves, nil
}

// distance returns the greatest relative difference between entries that matter.
func distance(a, b dense.Matrix, cut float64) (most float64) {
	for i, v := range a.Data {
		if v > cut {
			most = max(most, math.Abs(v-b.Data[i])/v)
		}
	}
	return most
}

// stationary returns the law of the level and the phase, one level after another.
func (s *system) stationary() ([]float64, error) {
	ratios, moves, err := s.ratios()
	if err != nil {
		return nil, err
	}
	n, law := s.Size(), ctmc.Stationary(moves.AllRows())
	if law == nil {
		return nil, job.ErrUnsupported
	}
	// Each level is kept with a sum of 1, beside the logarithm of its mass, which would overflow with many servers.
	masses, peak := []float64{0}, 0.0
	for level := 0; level < drops.Full(&s.Link) && (masses[level] > peak+math.Log(s.Cut()) || level == 0); level++ {
		for len(ratios) > 1 && ratios[len(ratios)-2].from <= level {
			ratios = ratios[:len(ratios)-1]
		}
		next := ratios[len(ratios)-1].Left(law[level*n:])
		sum := floats.Sum(next)
		if sum == 0 {
			break
		}
		floats.Scale(1/sum, next)
		law, masses, peak = append(law, next...), append(masses, masses[level]+math.Log(sum)), max(peak, masses[level]+math.Log(sum))
		if err := cmp.Or(s.Spend(float64(2*n*n+1500)), job.Hold(4*float64(len(law)+level))); err != nil {
			return nil, err
		}
	}
	total := floats.LogSumExp(masses)
	for level, mass := range masses {
		floats.Scale(math.Exp(mass-total), law[level*n:][:n])
	}
	return law, nil
}
