package importance

import (
	"math"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Gauge draws nothing, and gives as the objective's value the Chernoff bound of its likeliest window. That is neither an estimate nor
// a bound of the whole. But it has no noise, takes a few milliseconds, and moves with the true value: along a search on an
// everyday mix, their ratio is nearly steady. So it tells a search where to sample. It is never below a negligible part of the limit.
func Gauge(j *job.Job) (*queue.Result, error) {
	p, err := pose(j)
	if err != nil {
		return nil, err
	}
	defer func() { j.Spent = p.Spent }()
	logBound, err := newFitter(p).likeliest(math.Log(job.Negligible * p.objective.Limit))
	if err != nil {
		return nil, err
	}
	r := queue.NewResult(j.Model, queue.Method{Name: "Gauge", Kind: queue.Approximate})
	r.Objectives[0].Value, r.Objectives[0].Error = math.Exp(min(0, logBound)), 0
	return r, nil
}

// coarseStride leaves one window to an octave.
const coarseStride = 4

// likeliest returns the highest logBound of any event in any window, or a floor. It takes that to have no peak narrower than an octave.
func (f *fitter) likeliest(logFloor float64) (best float64, err error) {
	times := f.windows()
	if f.clumped {
		times, _, err = f.whileBusy(times, logFloor)
		if err != nil {
			return 0, err
		}
		times = times[1:]
	}
	best = logFloor
	for _, e := range f.events {
		f.level = f.threshold(e)
		var peak int
		atPeak := math.Inf(-1)
		try := func(k int) {
			if k < 0 || k >= len(times) {
				return
			}
			// A window is passed over once it is surely too low to be the peak, or to be next to one that matters.
			if bound := f.boundOf(e, times[k], max(atPeak, best-1)); bound > atPeak {
				peak, atPeak = k, bound
			}
		}
		for k := 0; k < len(times); k += coarseStride {
			try(k)
		}
		for stride := coarseStride / 2; stride > 0; stride /= 2 {
			middle := peak
			try(middle - stride)
			try(middle + stride)
		}
		best = max(best, atPeak)
		if err := f.book(); err != nil {
			return 0, err
		}
	}
	return best, nil
}

// boundOf returns the highest logBound of an event's fits in one window. One that is below a floor may be left out.
func (f *fitter) boundOf(e event, window, logFloor float64) float64 {
	bound := math.Inf(-1)
	for _, fit := range f.fits(e, logFloor) {
		if t := fit.tilt(window, f.admitted(fit)); t != nil && t.logBound+math.Log(e.chance) > bound {
			bound = t.logBound + math.Log(e.chance)
		}
	}
	return bound
}
