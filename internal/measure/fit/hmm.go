package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/internal/measure/trace"
)

// A bin is a run of packets: their work, in mean sizes, and the time that they took to come.
// Bins hold equal numbers of packets, not equal times, so a long silence costs one bin, and a dense
// burst is seen in detail.
type bin struct{ work, time float64 }

// maxBins bounds the work of learning, however long the trace.
const maxBins = 12000

// binsOf cuts a trace into bins. If there would be too many, it takes evenly spread stretches.
func binsOf(t *trace.Trace, packets int, meanSize float64) []bin {
	const stretch = 500
	total := (t.Len() - 1) / packets
	skip := max(1, (total+maxBins-1)/maxBins)
	var bins []bin
	for b := range total {
		if b/stretch%skip != 0 {
			continue
		}
		next := bin{work: 1, time: t.Time((b+1)*packets) - t.Time(b*packets)}
		if packets > 1 {
			next.work = 0
			for i := b*packets + 1; i <= (b+1)*packets; i++ {
				next.work += t.Size(i) / meanSize
			}
		}
		bins = append(bins, next)
	}
	return bins
}

// A hiddenChain has one state for each bin, in which work comes as a Poisson process would bring it.
type hiddenChain struct {
	bins []bin
	// evidence discounts a bin's likelihood for the variance of sizes.
	evidence float64
	rates    []float64
	moves    [][]float64
	// times and flows are the expected time in each state, and moves between them.
	times []float64
	flows [][]float64
}

func square(n int, value float64) [][]float64 {
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = slices.Repeat([]float64{value}, n)
	}
	return rows
}

// learn runs the Baum-Welch algorithm, from rates spread evenly in their logarithm over those seen.
func learn(bins []bin, states int, evidence, fastest float64) *queue.Markov {
	h := &hiddenChain{bins: bins, evidence: evidence, moves: square(states, 0.1/float64(states))}
	var speeds []float64
	var whole bin
	for _, b := range bins {
		speeds, whole = append(speeds, min(fastest, (b.work+1e-9)/b.time)), bin{whole.work + b.work, whole.time + b.time}
	}
	slices.Sort(speeds)
	slowest := min(speeds[len(speeds)/50], whole.work/whole.time/2)
	h.rates = floats.LogSpan(make([]float64, states), slowest+1e-12*fastest, speeds[len(speeds)*9/10]+1e-9*fastest)
	for i := range states {
		h.moves[i][i] += 0.9
	}
	forward, likelihood := make([]float64, len(bins)*states), make([]float64, len(bins)*states)
	for range 25 {
		h.improve(forward, likelihood, fastest)
	}

	markov := &queue.Markov{}
	var used []int
	for i, flows := range h.flows {
		if floats.Sum(flows)-flows[i] > 0.5 {
			used = append(used, i)
		}
	}
	for _, i := range used {
		row := make([]float64, len(used))
		for k, to := range used {
			if to != i && h.flows[i][to] > 0.01 {
				row[k] = h.flows[i][to] / h.times[i]
			}
		}
		markov.Rates, markov.Jumps = append(markov.Rates, h.rates[i]), append(markov.Jumps, row)
	}
	// A state that the trace starts or ends in may be entered or left only once.
	if len(used) < 2 || markov.Stationary() == nil || slices.Min(markov.Stationary()) == 0 {
		return nil
	}
	return markov
}

func (h *hiddenChain) improve(forward, likelihood []float64, fastest float64) {
	n := len(h.rates)
	logRates, prior := make([]float64, n), slices.Repeat([]float64{1}, n)
	for i, rate := range h.rates {
		logRates[i] = math.Log(rate)
	}
	for t, b := range h.bins {
		chances, belief := likelihood[t*n:][:n], forward[t*n:][:n]
		for i := range chances {
			chances[i] = h.evidence * (b.work*logRates[i] - h.rates[i]*b.time)
		}
		best := floats.Max(chances)
		for i := range chances {
			chances[i] = math.Exp(max(chances[i]-best, -200))
			belief[i] = prior[i] * chances[i]
		}
		floats.Scale(1/floats.Sum(belief), belief)
		clear(prior)
		for i, p := range belief {
			floats.AddScaled(prior, p, h.moves[i])
		}
	}

	work, backward, ahead := make([]float64, n), slices.Repeat([]float64{1}, n), make([]float64, n)
	h.times, h.flows = make([]float64, n), square(n, 1e-9)
	for t := len(h.bins) - 1; t >= 0; t-- {
		belief := forward[t*n:][:n]
		if t < len(h.bins)-1 {
			floats.MulTo(ahead, backward, likelihood[(t+1)*n:][:n])
			for i := range backward {
				backward[i] = floats.Dot(h.moves[i], ahead)
			}
			scale := 1 / floats.Dot(belief, backward)
			floats.Scale(scale, backward)
			for i, p := range belief {
				for k, move := range h.moves[i] {
					h.flows[i][k] += scale * p * move * ahead[k]
				}
			}
		}
		for i, p := range belief {
			work[i], h.times[i] = work[i]+p*backward[i]*h.bins[t].work, h.times[i]+p*backward[i]*h.bins[t].time
		}
	}
	for i := range n {
		h.times[i] = max(h.times[i], (work[i]+1e-9)/fastest)
		h.rates[i] = (work[i] + 1e-9) / h.times[i]
		floats.ScaleTo(h.moves[i], 1/floats.Sum(h.flows[i]), h.flows[i])
	}
}
