package job

import (
	"context"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// An Analyzer answers a smaller model for a reduction, and books the work. It returns nil if no method fits. A failure
// that no other method can mend also ends the whole analysis, so a reduction cannot lose one.
type Analyzer func(*queue.Model, Ask) *queue.Result

// An Ask says how a smaller model is to be analysed.
type Ask struct {
	By Methods
	// Rough makes it brief, with short simulations. Otherwise it is as accurate as the whole.
	Rough bool
	// Budget, if set, is less work than the usual.
	Budget float64
	// These are as in a [Job]. Shared is handed down unless it is set.
	ObjectivesOnly, Backlogged bool
	Shared                     []int
	// Events, if set, is the length of a simulation.
	Events float64
}

// Methods names those that may answer.
type Methods int

// The sets of methods.
const (
	// Usual is those that the whole may use.
	Usual Methods = iota
	Exact
	TopClass
	Bounds
	// Unsimulated is all but plain simulation.
	Unsimulated
	Simulation
	RareStates
	// Throughput is the simulation of an objective on that.
	Throughput
	// Gauge gives no answer, but a figure that rises and falls with a rare event's probability, and is far quicker to find.
	Gauge
)

// GaugeRatio is the most that a gauge is taken to be above the probability. It is ten times the most on the everyday mixes.
const GaugeRatio = 3000

type methodsKey struct{}

// WithMethods returns a context under which some methods take the place of the usual ones.
func WithMethods(ctx context.Context, by Methods) context.Context {
	return context.WithValue(ctx, methodsKey{}, by)
}

// In returns the methods that these stand for under a context.
func (by Methods) In(ctx context.Context) Methods {
	if usual, isSet := ctx.Value(methodsKey{}).(Methods); isSet && by == Usual {
		return usual
	}
	return by
}

// Like returns the ask for a model that stands for the job's own.
func (j *Job) Like() Ask { return Ask{ObjectivesOnly: j.ObjectivesOnly, Backlogged: j.Backlogged} }
