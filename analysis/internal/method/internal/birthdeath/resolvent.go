package birthdeath

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/drops"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/ctmc"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/dense"
)

// Resolvent moves a law on by an exponential time: it multiplies by ν(νI - Q)⁻¹. The cost does not
// depend on how many packets pass in that time.
type Resolvent struct {
	job  *job.Job
	g    *Generator
	rate float64
	// times holds, for each level up to top, the time spent there before a lower level or the end.
	times []float64
	top   int
}

// NewResolvent returns the resolvent for a time that ends at the given rate.
func NewResolvent(j *job.Job, g *Generator, rate float64) *Resolvent {
	return &Resolvent{job: j, g: g, rate: rate, top: -1}
}

// Apply returns the law at the end of the time. Over the rate, it is also the time spent in each state.
func (r *Resolvent) Apply(from *Law) (*Law, error) {
	limit := drops.Never
	if r.g.Link.Buffer > 0 {
		limit = r.g.Link.Buffer
	}
	for top := from.High + from.High/4 + 64; ; top = 2 * r.top {
		if r.top < min(from.High, limit) || top == 2*r.top {
			if err := r.factor(min(top, limit)); err != nil {
				return nil, err
			}
		}
		n := r.g.Size()
		if err := r.job.Spend(float64(r.top) * float64(8*n*n+100*n+400)); err != nil {
			return nil, err
		}
		if law := r.solve(from); r.top == limit || law.Level(r.top) < r.job.Cut()*1e-3 {
			law.Trim(r.job.Cut() * 1e-3)
			return law, nil
		}
	}
}

func (r *Resolvent) time(level int) dense.Matrix {
	n := r.g.Size()
	return dense.Matrix{Rows: n, Cols: n, Stride: n, Data: r.times[level*n*n:][:n*n]}
}

func (r *Resolvent) factor(top int) error {
	n := r.g.Size()
	if err := job.Hold(float64(top) * float64(n*n+4*n)); err != nil {
		return err
	}
	if err := r.job.Spend(float64(top) * 3 * job.Cube(n)); err != nil {
		return err
	}
	r.top, r.times = top, make([]float64, (top+1)*n*n)
	busy, idle := ctmc.Dense(n, r.g.Always, r.g.Busy), ctmc.Dense(n, r.g.Always)
	down := ctmc.Outflow(n, r.g.Down)
	// ends is the chance that the time ends at the level above or higher, before coming back down.
	ends, ending, exits := make([]float64, n), make([]float64, n), make([]float64, n)
	for level := top; level >= 0; level-- {
		here, local := r.time(level), busy
		if level == 0 {
			local = idle
			clear(down)
		}
		copy(here.Data, local.Data)
		admit := 1 - r.g.Link.DropChance(level)
		for p, up := range r.g.Up {
			ending[p] = r.rate + admit*up*ends[p]
			exits[p] = ending[p] + down[p]
			if level < top {
				row, above := here.Row(p), r.time(level+1).Row(p)
				for _, jump := range r.g.Down {
					row[jump.To] += admit * up * above[jump.From] * jump.Rate
				}
			}
		}
		clear(ends)
		here.Occupancy(exits).AddRight(ends, ending)
	}
	return nil
}

func (r *Resolvent) solve(from *Law) *Law {
	n := r.g.Size()
	inflow, spent := make([]float64, (r.top+1)*n), make([]float64, n)
	for level := from.High - 1; level >= 0; level-- {
		here := inflow[level*n:][:n]
		for p := range here {
			if level >= from.Low {
				here[p] = r.rate * from.Data[from.Index(p, level)]
			}
		}
		for _, jump := range r.g.Down {
			here[jump.To] += spent[jump.From] * jump.Rate
		}
		clear(spent)
		r.time(level).AddLeft(spent, here)
		dense.Flush(spent)
	}
	law := NewLaw(n, 0, r.top+1)
	clear(spent)
	for level := range r.top + 1 {
		here := inflow[level*n:][:n]
		floats.Mul(spent, r.g.Up)
		floats.AddScaled(here, 1-r.g.Link.DropChance(level-1), spent)
		clear(spent)
		r.time(level).AddLeft(spent, here)
		dense.Flush(spent)
		for p, mass := range spent {
			law.Data[law.Index(p, level)] = mass
		}
	}
	return law
}
