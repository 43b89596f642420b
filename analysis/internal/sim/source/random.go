package source

import (
	"math"
	"math/rand/v2"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Random is one stream of random numbers. Its copies share it.
type Random struct {
	*rand.Rand
	pcg *rand.PCG
}

// NewRandom returns a stream with a seed of zero.
func NewRandom() Random {
	pcg := rand.NewPCG(0, 0)
	return Random{rand.New(pcg), pcg}
}

// Seed starts the stream again.
func (r Random) Seed(first, second uint64) { r.pcg.Seed(first, second) }

// Uniform is Float64 without the call through an interface.
func (r Random) Uniform() float64 { return float64(r.pcg.Uint64()>>11) * 0x1p-53 }

// shortList is the longest that is quicker to count through, with no branch to mispredict, than to bisect.
const shortList = 16

// Among draws an index by the running sums of some weights, given their total.
func (r Random) Among(sums []float64, total float64) int {
	if len(sums) == 1 {
		return 0
	}
	target := r.Uniform() * total
	if len(sums) > shortList {
		return sort.Search(len(sums)-1, func(i int) bool { return sums[i] > target })
	}
	return Passed(sums, target)
}

// Passed returns the index at which some running sums pass a target. It looks at them all.
func Passed(sums []float64, target float64) (index int) {
	for _, sum := range sums[:len(sums)-1] {
		var passed int
		if sum <= target {
			passed = 1
		}
		index += passed
	}
	return index
}

// Pick returns the index at which the running sum of weights passes a target.
func Pick(weights []float64, target float64) (last int) {
	for i, weight := range weights {
		if weight > 0 {
			last = i
			target -= weight
			if target < 0 {
				break
			}
		}
	}
	return last
}

// fewSources are quicker to place one by one than by binomial draws.
const fewSources = 32

// Spread places some sources among states of the given chances.
func (r Random) Spread(counts, chances []float64, sources int) {
	clear(counts)
	if sources <= fewSources && len(counts) > 1 {
		for range sources {
			counts[Pick(chances, r.Float64())]++
		}
		return
	}
	left := float64(sources)
	for state, chance := range chances {
		switch share := chance / floats.Sum(chances[state:]); {
		case left == 0 || chance == 0:
		case share >= 1:
			counts[state] = left
		default:
			counts[state] = distuv.Binomial{N: left, P: share, Src: r.pcg}.Rand()
		}
		left -= counts[state]
	}
}

// Erlang draws a sum of exponential stages with the given mean in all. No stages gives the mean itself.
func (r Random) Erlang(mean float64, stages int) float64 {
	const fewStages = 4 // are quicker to add up than a gamma draw
	switch {
	case stages == 0:
		return mean
	case stages == 1:
		return mean * r.ExpFloat64()
	case stages > fewStages:
		return distuv.Gamma{Alpha: float64(stages), Beta: float64(stages) / mean, Src: r.pcg}.Rand()
	}
	var sum float64
	for range stages {
		sum += r.ExpFloat64()
	}
	return sum * mean / float64(stages)
}

// Sizes is a law of sizes, made ready to draw from.
type Sizes struct {
	size queue.Size
	// sums holds the running sums of the components' weights.
	sums []float64
	// fixed is the only size, or zero.
	fixed float64
}

// NewSizes takes a size whose weights sum to 1.
func NewSizes(size queue.Size) Sizes {
	sums := make([]float64, len(size))
	for i, c := range size {
		sums[i] = c.Weight
	}
	s := Sizes{size: size, sums: floats.CumSum(sums, sums)}
	if len(size) == 1 && size[0].Stages == 0 && !size.IsSpread() {
		s.fixed = size[0].Mean
	}
	return s
}

// Draw returns the size of one packet.
func (s *Sizes) Draw(r Random) float64 {
	if s.fixed > 0 {
		return s.fixed
	}
	return s.drawVaried(r)
}

// drawVaried is apart so that Draw is inlined.
func (s *Sizes) drawVaried(r Random) float64 {
	c := &s.size[r.Among(s.sums, 1)]
	switch {
	case c.Stages > 0:
		return c.Shift + r.Erlang(c.Mean-c.Shift, c.Stages)
	case c.Sigma > 0:
		return c.Shift + (c.Mean-c.Shift)*math.Exp(c.Sigma*(r.NormFloat64()-c.Sigma/2))
	case c.Width > 0:
		return c.Mean + c.Width*(0.5-r.Uniform())
	}
	return c.Mean
}
