package fit

import (
	"fmt"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/sojourn-operator/sojourn/internal/budget/units"
)

// Kind describes the model in a few words.
func (f *Fit) Kind() string {
	switch {
	case f.Flow.Period > 0:
		return "periodic"
	case f.Flow.Rate.Markov == nil:
		return "Poisson"
	}
	return fmt.Sprintf("Markov-modulated with %d states, learnt on bins of %d", len(f.Flow.Rate.Markov.Rates), f.BinPackets)
}

// Ratios returns, at each of Loads, the model's p99 over the trace's own.
func (f *Fit) Ratios() []float64 {
	var ratios []float64
	for load := 0; f.model != nil && load < len(Loads); load++ {
		ratios = append(ratios, f.model.p99(load)/f.replay.p99(load))
	}
	return ratios
}

// Report sets the model's p99 beside the trace's own, on links of several rates.
func (f *Fit) Report(bytes bool) string {
	var out strings.Builder
	fmt.Fprintf(&out, "Model: %s.\n\nThe p99 delay on a link with no buffer limit:\n", f.Kind())
	cell := func(d delays, load int) string {
		if d == nil {
			return "-"
		}
		if math.IsInf(d.p99(load), 1) {
			return "unbounded"
		}
		return units.FormatDuration(d.p99(load), 3)
	}
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "  LOAD\tLINK\tREPLAY\tMODEL\tM/M/1\tFIT TO FIRST HALF\tREPLAY OF SECOND")
	for i, load := range Loads {
		link := units.Rate{PerSecond: f.work / load, Bits: bytes}
		naive := math.Log(100) * f.Flow.Size.Mean() / (link.PerSecond - f.work)
		if bytes {
			link.PerSecond *= 8
		}
		fmt.Fprintf(table, "  %.0f%%\t%s\t%s\t%s\t%s\t%s\t%s\n", 100*load, link.Format(4),
			cell(f.replay, i), cell(f.model, i), units.FormatDuration(naive, 3), cell(f.forecast, i), cell(f.outcome, i))
	}
	_ = table.Flush() // a builder never fails
	out.WriteString("The last two columns are on the links that the first half loads so.\n")
	return out.String()
}

// Warnings says why the model may not be trusted.
func (f *Fit) Warnings() (warnings []string) {
	const usual, heavy = 2, 3 // the loads of 50% and 70%
	t := f.trace
	switch {
	case t.Len() < 1000 && f.Flow.Period == 0:
		warnings = append(warnings, fmt.Sprintf("the trace is too short: with %d rows, its p99 rests on fewer than ten; record at least 10,000", t.Len()))
	case f.Flow.Period == 0 && t.Duration() < 30*f.replay.p99(heavy):
		warnings = append(warnings, "the trace is too short for its bursts: a few of them decide the tail, so record for ten times as long")
	}
	if early := float64(t.Before(t.Duration()/2)) / float64(t.Len()); math.Abs(early-0.5) > 0.05+1.5/math.Sqrt(float64(t.Len())) {
		warnings = append(warnings, fmt.Sprintf("the trace drifts: %.0f%% of its rows are in its first half; fit the busy part alone, or use a schedule", 100*early))
	} else if f.forecast != nil && math.Abs(math.Log(f.outcome.p99(usual)/f.forecast.p99(usual))) > math.Ln2 {
		warnings = append(warnings, "the trace drifts: a fit to its first half misses the second half's p99 at 50% load by more than a factor of 2")
	}
	for i, ratio := range f.Ratios() {
		if loadWeights[i] == 1 && math.Abs(math.Log(ratio)) > math.Log(1.5) {
			warnings = append(warnings, fmt.Sprintf("the model matches poorly: at %.0f%% load its p99 is %.2g times the trace's; use sojourn replay for that link", 100*Loads[i], ratio))
		}
	}
	return warnings
}
