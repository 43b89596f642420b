package analysis

import (
	"context"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// These answer a model by some methods alone, or return nil.
var (
	Exactly  = by(shortcut, exact)
	ByBounds = by(bounds)
	BySteps  = by(longSchedule)
	ByStates = by(rareStates)
)

func by(stages ...stage) func(context.Context, *queue.Model) *queue.Result {
	return func(ctx context.Context, m *queue.Model) *queue.Result {
		return newSession(ctx, m, Options{ObjectivesOnly: true}).answer(stages...)
	}
}

// CanSample reports whether some method for rare events takes a model's features.
func CanSample(m *queue.Model) bool { return isTaken(sampling, m) }

// BySampling answers it as a search would by the methods for rare events, or returns nil.
func BySampling(ctx context.Context, m *queue.Model) *queue.Result {
	return newSession(ctx, m, Options{Brief: true}).answer(sampling)
}
