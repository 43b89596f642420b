package phases

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/ctmc"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// AddBatches gives each flow with geometric batches phases of its own, in which it sends. A stay of
// exponential length in which packets come at a Poisson rate brings a geometric number of them, so a batch
// is the limit of a very short stay, which ends at the rate exit. The queue then still moves one level at
// a time, and takes as much of a batch as fits.
func (a *Arrivals) AddBatches(flows []queue.Flow, exit float64) {
	n := a.Size()
	for f, flow := range flows {
		// more is the mean number of packets in a stay. One that has any has a mean of one more.
		more := (flow.Batch.Mean - 1) * (1 - flow.Bypass)
		if more <= 0 || a.Scale[f] == 0 {
			continue
		}
		shape := a.Classes[a.ClassOf[f]].Shape
		own := make([]float64, a.Size())
		for p := range n {
			if shape[p] == 0 {
				continue
			}
			entry := a.Scale[f] * shape[p] / more
			a.Jumps = append(a.Jumps, ctmc.Jump{From: p, To: a.Size(), Rate: entry}, ctmc.Jump{From: a.Size(), To: p, Rate: exit})
			a.Start, own = append(a.Start, a.Start[p]*entry/exit), append(own, more*exit/a.Scale[f])
			for c := range a.Classes {
				a.Classes[c].Shape = append(slices.Clip(a.Classes[c].Shape), a.Classes[c].Shape[p])
			}
		}
		a.ClassOf[f], a.Classes = len(a.Classes), append(a.Classes, Class{Shape: own})
	}
	if a.Size() > n {
		floats.Scale(1/floats.Sum(a.Start), a.Start)
	}
}
