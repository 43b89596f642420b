package fit

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/units"
)

const digits = 6

func number(x float64) string { return strconv.FormatFloat(units.Round(x, digits), 'f', -1, 64) }

func rate(perSecond float64) string {
	if perSecond < 1e-9 {
		return "0/s"
	}
	return number(perSecond) + "/s"
}

// Manifest writes the model as a TrafficProfile, one state or size to a line. The name must be a valid one.
func (f *Fit) Manifest(name string, unit v1alpha1.SizeUnit) string {
	var out strings.Builder
	fmt.Fprintf(&out, "apiVersion: %s\nkind: TrafficProfile\nmetadata:\n  name: %q\nspec:\n", v1alpha1.GroupVersion, name)
	switch flow := f.Flow; {
	case flow.Period > 0:
		fmt.Fprintf(&out, "  periodic:\n    period: %s\n", units.FormatDuration(flow.Period, digits))
	case flow.Rate.Markov == nil:
		fmt.Fprintf(&out, "  poisson:\n    rate: %s\n", rate(flow.Rate.Constant))
	default:
		f.writeStates(&out)
	}
	if size := f.Flow.Size; len(size) == 1 {
		fmt.Fprintf(&out, "  size:\n    distribution: Fixed\n    unit: %s\n    mean: %s\n", unit, number(size.Mean()))
		return out.String()
	}
	fmt.Fprintf(&out, "  size:\n    distribution: Empirical\n    unit: %s\n    components:\n", unit)
	for _, c := range f.Flow.Size {
		fmt.Fprintf(&out, "    - {weight: %s, mean: %s}\n", number(c.Weight), number(c.Mean))
	}
	return out.String()
}

// writeStates lists the states from the quietest to the busiest.
func (f *Fit) writeStates(out *strings.Builder) {
	markov := f.Flow.Rate.Markov
	order := make([]int, len(markov.Rates))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(markov.Rates[a], markov.Rates[b]) })
	out.WriteString("  markov:\n    states:\n")
	for rank, i := range order {
		leave := floats.Sum(markov.Jumps[i])
		var next []string
		for other, k := range order {
			if jump := markov.Jumps[i][k]; jump > 0 {
				next = append(next, fmt.Sprintf("{state: s%d, weight: %s}", other+1, number(jump/leave)))
			}
		}
		fmt.Fprintf(out, "    - name: s%d\n      rate: %s\n      meanDuration: %s\n      next: [%s]\n",
			rank+1, rate(markov.Rates[i]), units.FormatDuration(1/leave, digits), strings.Join(next, ", "))
	}
}
