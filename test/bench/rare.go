package main

import (
	"context"
	"fmt"
	"io"
	"math"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

const precision = 0.2

func predict(m *queue.Model, o queue.Objective, options analysis.Options) (p queue.Prediction) {
	own := *m
	own.Objectives = []queue.Objective{o}
	r, err := analysis.Analyze(context.Background(), &own, options)
	check(err)
	return r.Objectives[0]
}

// at returns the model's first objective, with a deadline that is missed with about some chance.
func at(m *queue.Model, chance float64) queue.Objective {
	o, soon, late := m.Objectives[0], 0.0, math.Inf(1)
	for o.Limit = chance; late-soon > 1e-3*soon; o.Delay = min((soon+late)/2, 1.5*o.Delay) {
		switch p := predict(m, o, analysis.Options{Brief: true}); {
		case p.AtMost || p.Value < chance/1.5:
			late = o.Delay
		case p.Value > chance*1.5:
			soon = o.Delay
		default:
			return o
		}
	}
	return o
}

// timeToPrecision also returns the value. An error falls as the root of the time, which gives that for one that is too wide.
func timeToPrecision(m *queue.Model, o queue.Objective, options analysis.Options) (seconds float64, p queue.Prediction) {
	seconds = best(func() { p = predict(m, o, options) })
	return seconds * max(1, math.Pow(p.Error/p.Value/precision, 2)), p
}

// rare sets the methods for rare events beside plain simulation. That would take hours at 1e-6, so its time is found where it
// can see, and taken to grow as one over the chance.
func rare(table io.Writer) {
	const seen = 1e-3
	fmt.Fprintln(table, "TIME TO ±20%\tMETHOD\tAT 1E-6\tPLAIN SIMULATION\tRATIO\tAT 1E-9\tOVER THAT AT 1E-6")
	for _, name := range casesOf("verdicts/*") {
		m := load(name)
		common := at(m, seen)
		common.Limit = 1
		var plain queue.Prediction
		simulation := best(func() { plain = predict(m, common, analysis.Options{Method: analysis.Simulation}) })
		var times [2]float64
		var values [2]queue.Prediction
		for i, chance := range []float64{1e-6, 1e-9} {
			o := at(m, chance)
			o.Limit *= 3 // so that no verdict asks for more precision
			times[i], values[i] = timeToPrecision(m, o, analysis.Options{ObjectivesOnly: true})
		}
		simulation *= math.Pow(plain.Error/plain.Value/precision, 2) * plain.Value / values[0].Value
		fmt.Fprintf(table, "%s\t%s\t%s\t%.0f s\t%.0f\t%s\t%.1f\n", name, values[0].Method.Name, ms(times[0]), simulation, simulation/times[0], ms(times[1]), times[1]/times[0])
	}
}
