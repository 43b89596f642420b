// Package cache remembers recent analyses, which searches for room repeat many times.
package cache

import (
	"context"

	"k8s.io/utils/lru"

	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/internal/budget/admission"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
)

type entry struct {
	result *queue.Result
	err    error
}

// Predictions returns a predictor that remembers the latest answers of another.
func Predictions(predict admission.Predictor) admission.Predictor {
	known := lru.New(512)
	return func(ctx context.Context, q *resolve.Queue) (*evaluate.Prediction, error) {
		key := evaluate.Digest(q)
		if value, found := known.Get(key); found {
			return &evaluate.Prediction{Queue: q, Result: value.(entry).result}, value.(entry).err
		}
		prediction, err := predict(ctx, q)
		if err == nil {
			known.Add(key, entry{result: prediction.Result})
		} else if ctx.Err() == nil {
			known.Add(key, entry{err: err})
		}
		return prediction, err
	}
}
