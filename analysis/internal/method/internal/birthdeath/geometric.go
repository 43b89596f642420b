package birthdeath

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/drops"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/phases"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/summary"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/ctmc"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/dense"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/poisson"
)

// geometric answers from the law π₀Rⁿ without listing its levels, of which there may be millions.
//
// Let hₙ(t) be the chances, by server phase, of not having cleared n+1 packets at time t. Then
// X(t) = Σ (π₀Rⁿ)ᵀ hₙ(t)ᵀ obeys X' = X Tᵀ + Rᵀ X Bᵀ, where B holds the server's completions and T
// its other moves. Every delay tail is a weighted sum of the entries of X.
type geometric struct {
	ratio   dense.Matrix
	server  int
	phases  []float64 // the law of the phase, π₀(I-R)⁻¹
	tick    dense.Matrix
	rate    float64
	start   []float64
	squares []dense.Matrix // squares[i] advances X by 2^i ticks' mean time
}

// isGeometric reports whether the solution has that form, and is cheaper to use in it.
func (s *Solution) isGeometric(c *Clearing) bool {
	if s.pivot != 0 || len(s.up) != 1 || s.reachLevel == 0 || s.reachLevel > float64(drops.First(s.g.Link)) {
		return false
	}
	n, levels := s.g.Size(), s.reachLevel/2
	listed := levels * float64(4*n*n+50*n+500)
	if !c.isCounting() {
		listed += levels / 8 * c.tickCost(int(levels))
	}
	size := n * c.Size()
	return size <= 512 && (40*job.Cube(size)+1000*float64(size*size) < listed || job.Hold(4*levels*float64(n)) != nil)
}

func (s *Solution) geometricFigures(a *phases.Arrivals, c *Clearing) (*summary.Figures, error) {
	n, k := s.g.Size(), c.Size()
	if err := s.job.Spend(40*job.Cube(n*k) + 1000*float64(n*k*n*k)); err != nil {
		return nil, err
	}
	g := &geometric{ratio: s.up[0].ratio, server: k, rate: c.Rate, tick: dense.New(n * k)}
	all := sumOfPowers(g.ratio)
	g.phases = all.Left(s.law)
	floats.Scale(1/floats.Sum(g.phases), g.phases)
	g.start = ctmc.Kronecker(g.phases, ctmc.Ones(k))
	for p := range n {
		for _, jump := range c.within {
			g.tick.Row(p*k + jump.To)[p*k+jump.From] += jump.Rate
		}
		for _, jump := range c.finish {
			for next, r := range g.ratio.Row(p) {
				g.tick.Row(p*k + jump.To)[next*k+jump.From] += r * jump.Rate
			}
		}
	}
	integral := sumOfPowers(g.tick).Left(g.start)
	floats.Scale(1/g.rate, integral)

	f := &summary.Figures{
		MeanQueueLength: floats.Sum(all.Left(g.ratio.Left(g.phases))),
		Backlog:         g.backlog,
		Relative:        1e-13 * s.reachLevel,
	}
	for i, x := range integral { // n packets take as long as an arrival that finds n-1
		for next := i % k; next < n; next += k {
			f.MeanWait += x * g.ratio.Row(i / k)[next]
		}
	}
	f.Flows = Flows(a, func(class int) *summary.Flow {
		shape := a.Classes[class].Shape
		mass := g.weigh(g.start, shape)
		return &summary.Flow{
			Offered: mass, Delivered: 1, MeanDelay: g.weigh(integral, shape) / mass,
			Late: func(delay float64) summary.Estimate {
				return summary.Estimate{Value: g.weigh(g.at(delay), shape) / mass}
			},
		}
	})
	return f, nil
}

// sumOfPowers returns I + m + m² + ... as (I+m)(I+m²)(I+m⁴)..., which needs no subtraction.
func sumOfPowers(m dense.Matrix) dense.Matrix {
	sum := dense.Identity(m.Rows)
	for i := 0; i < 64 && slices.Max(dense.RowSums(m)) > 1e-30; i++ {
		sum.Add(1, dense.Product(sum, m))
		m = dense.Product(m, m)
	}
	return sum
}

func (g *geometric) weigh(x, shape []float64) float64 {
	var sum float64
	for p := range g.phases {
		sum += shape[p/g.server] * x[p*g.server+p%g.server]
	}
	return sum
}

func (g *geometric) backlog(length int) summary.Estimate {
	law, power := g.phases, g.ratio
	for n := length + 1; n > 0; n /= 2 {
		if n%2 == 1 {
			law = power.Left(law)
		}
		power = dense.Product(power, power)
	}
	return summary.Estimate{Value: floats.Sum(law)}
}

// at returns X(t).
func (g *geometric) at(t float64) []float64 {
	whole, part := math.Modf(min(t*g.rate, 1<<60))
	x := g.advance(g.start, part)
	for i, left := 0, int(whole); left > 0; i, left = i+1, left/2 {
		if left%2 == 1 {
			x = g.square(i).Left(x)
			dense.Flush(x)
		}
	}
	return x
}

// advance moves x on by the mean time of at most one tick.
func (g *geometric) advance(x []float64, ticks float64) []float64 {
	sum := make([]float64, len(x))
	_, weights := poisson.Weights(ticks, 1e-30, nil)
	for _, w := range weights {
		floats.AddScaled(sum, w, x)
		x = g.tick.Left(x)
	}
	return sum
}

func (g *geometric) square(i int) dense.Matrix {
	if g.squares == nil {
		// Seven terms of the series are exact over 1/256 of a tick.
		const halvings = 8
		step, term := dense.New(g.tick.Rows), dense.Identity(g.tick.Rows)
		for k := range 7 {
			step.Add(poisson.Chance(k, 1.0/(1<<halvings)), term)
			term = dense.Product(term, g.tick)
		}
		for range halvings {
			step = dense.Product(step, step)
		}
		g.squares = append(g.squares, step)
	}
	for len(g.squares) <= i {
		last := g.squares[len(g.squares)-1]
		if slices.Max(last.Data) > 0 {
			last = dense.Product(last, last)
		}
		g.squares = append(g.squares, last)
	}
	return g.squares[i]
}
