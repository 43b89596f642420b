package fit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/internal/measure/trace"
)

// Loads are the utilizations of the links on which a model is held against the trace.
var Loads = []float64{0.15, 0.3, 0.5, 0.7, 0.85}

// A profile of delays has the logarithms of the median, the mean, p99 and p99.9 at each load.
type delays []float64

const (
	figuresPerLoad = 4
	p99Figure      = 2
)

// The extreme loads, and p99.9, rest on few of the trace's events, and so count for less.
var (
	loadWeights   = []float64{0.5, 1, 1, 1, 0.4}
	figureWeights = []float64{0.12, 0.3, 1, 0.2}
)

func (d delays) p99(load int) float64 { return math.Exp(d[load*figuresPerLoad+p99Figure]) }

// misses returns the weighted differences from other delays.
func (d delays) misses(target delays) []float64 {
	misses := make([]float64, len(d))
	for i := range d {
		misses[i] = (d[i] - target[i]) * loadWeights[i/figuresPerLoad] * figureWeights[i%figuresPerLoad]
	}
	return misses
}

// distance is roughly the relative error of p99. It is infinite for delays that could not be computed.
func (d delays) distance(target delays) float64 {
	if distance := floats.Norm(d.misses(target), 2) / 2; d != nil && !math.IsNaN(distance) {
		return distance
	}
	return math.Inf(1)
}

// measure runs one flow over links that some work a second would load as Loads has it. It returns
// nil if one cannot be answered.
func measure(work float64, flow queue.Flow, answer func(*queue.Model) (*queue.Result, error)) (d delays) {
	for _, load := range Loads {
		r, err := answer(&queue.Model{Link: queue.Link{Rate: queue.Process{Constant: work / load}}, Flows: []queue.Flow{flow}})
		if err != nil {
			return nil
		}
		f := r.Flows[0]
		for _, figure := range []float64{f.P50, f.MeanDelay, f.P99, f.P999} {
			d = append(d, math.Log(max(figure, 1e-3*flow.Size.Mean()*load/work)))
		}
	}
	return d
}

func replayed(ctx context.Context, t *trace.Trace, work float64, size queue.Size) delays {
	return measure(work, queue.Flow{Count: 1, Size: size}, func(m *queue.Model) (*queue.Result, error) {
		m.Horizon, m.TimelinePoints = t.Duration(), 1
		return analysis.Replay(ctx, m, t.Packets(1))
	})
}

func predicted(ctx context.Context, flow queue.Flow, work float64) delays {
	return measure(work, flow, func(m *queue.Model) (*queue.Result, error) { return analysis.Analyze(ctx, m, analysis.Options{}) })
}

// A tuner moves a chain's rates and stays until its queue behaves as the trace's does.
type tuner struct {
	ctx    context.Context
	target delays
	// rate is the trace's packets a second. smooth has its sizes' mean and variance, and is far quicker to solve.
	rate         float64
	size, smooth queue.Size
}

// flow returns a chain as a flow of the trace's mean rate.
func (t *tuner) flow(markov *queue.Markov, size queue.Size) queue.Flow {
	flow := queue.Flow{Count: 1, Size: size, Rate: queue.Process{Markov: markov}}
	flow = flow.Scaled(t.rate / flow.MeanPacketRate(0))
	// A state that is too fast keeps its packets, and takes longer over them.
	capped := &queue.Markov{Rates: flow.Rate.Markov.Rates, Jumps: slices.Clone(markov.Jumps)}
	for i, rate := range capped.Rates {
		if fastest := fastestBurst * t.rate; rate > fastest {
			capped.Rates[i], capped.Jumps[i] = fastest, floats.ScaleTo(make([]float64, len(capped.Rates)), fastest/rate, markov.Jumps[i])
		}
	}
	flow.Rate.Markov = capped
	return flow.Scaled(t.rate / flow.MeanPacketRate(0))
}

// fastestBurst is in multiples of the mean rate. Such a burst is as good as instant on any link
// loaded to 2% or more, and faster ones are more expensive to solve.
const fastestBurst = 500

func (t *tuner) predict(markov *queue.Markov, size queue.Size) delays {
	return predicted(t.ctx, t.flow(markov, size), t.rate*t.size.Mean())
}

// adjusted returns a chain with each state's rate, and then each one's stay, multiplied by the exponential of a knob.
func adjusted(markov *queue.Markov, knobs []float64) *queue.Markov {
	n, out := len(markov.Rates), &queue.Markov{}
	for i, rate := range markov.Rates {
		out.Rates = append(out.Rates, rate*math.Exp(knobs[i]))
		out.Jumps = append(out.Jumps, floats.ScaleTo(make([]float64, n), math.Exp(-knobs[n+i]), markov.Jumps[i]))
	}
	return out
}

// stiffness holds the knobs near zero, so that the chain stays the one that the trace showed, and
// does not chase the noise in one trace's tail.
const stiffness = 0.06

// tune takes damped Gauss-Newton steps towards a target, with the smooth size.
func (t *tuner) tune(markov *queue.Markov, target delays) *queue.Markov {
	knobs := make([]float64, 2*len(markov.Rates))
	residuals := func(knobs []float64) []float64 {
		d := t.predict(adjusted(markov, knobs), t.smooth)
		if d == nil {
			return slices.Repeat([]float64{1e3}, len(target)+len(knobs))
		}
		return append(d.misses(target), floats.ScaleTo(make([]float64, len(knobs)), stiffness, knobs)...)
	}
	for range 6 {
		if !descend(residuals, knobs) {
			break
		}
	}
	return adjusted(markov, knobs)
}

// finish returns a tuned chain's delays with the real sizes. If those differ much from the smooth
// size's, it tunes once more to make up for that.
func (t *tuner) finish(markov *queue.Markov) (*queue.Markov, delays) {
	exact, target := t.predict(markov, t.size), t.predict(markov, t.smooth)
	if exact == nil || target == nil || exact.distance(target) < 0.08 {
		return markov, exact
	}
	floats.Sub(target, exact)
	floats.Add(target, t.target)
	tuned := t.tune(markov, target)
	if d := t.predict(tuned, t.size); d.distance(t.target) < exact.distance(t.target) {
		return tuned, d
	}
	return markov, exact
}

// descend takes one step that lowers the sum of squares, and reports whether it gained much.
func descend(residuals func([]float64) []float64, knobs []float64) bool {
	const probe = 0.01
	here := residuals(knobs)
	jacobian := mat.NewDense(len(here), len(knobs), nil)
	for k := range knobs {
		knobs[k] += probe
		column := residuals(knobs)
		knobs[k] -= probe
		floats.Sub(column, here)
		floats.Scale(-1/probe, column)
		jacobian.SetCol(k, column)
	}
	var step mat.VecDense
	if step.SolveVec(jacobian, mat.NewVecDense(len(here), here)) != nil {
		return false
	}
	direction, before := step.RawVector().Data, floats.Norm(here, 2)
	for length := min(1, 1.5/floats.Norm(direction, math.Inf(1))); length > 0.01; length /= 2 {
		trial := floats.AddScaledTo(make([]float64, len(knobs)), knobs, length, direction)
		if after := floats.Norm(residuals(trial), 2); after < before {
			copy(knobs, trial)
			return after < 0.98*before
		}
	}
	return false
}
