// Package lanes keeps cheap analyses from waiting behind expensive ones, and bounds how many run at once.
//
// Work starts in the first lane. If it outgrows that lane's allowance it is cancelled, which frees
// its memory, and starts again in the next. Allowances grow fast enough that little is wasted, and
// they count operations, so a busy machine does not push cheap work back.
package lanes

import (
	"context"
	"sync/atomic"

	"github.com/sojourn-operator/sojourn/analysis"
)

type lane struct {
	slots chan struct{}
	// allowance is in multiply-adds. Zero is unlimited.
	allowance int64
}

// Lanes runs analyses.
type Lanes struct{ lanes []lane }

// New returns lanes for work of about 20 ms, of about a second, and of any length.
func New() *Lanes {
	return &Lanes{[]lane{{make(chan struct{}, 2), 2e8}, {make(chan struct{}, 1), 8e9}, {make(chan struct{}, 1), 0}}}
}

// run reports whether the work ended within the lane's allowance, and before the context did.
func (l lane) run(ctx context.Context, work func(context.Context)) bool {
	select {
	case l.slots <- struct{}{}:
		defer func() { <-l.slots }()
	case <-ctx.Done():
		return false
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var spent atomic.Int64
	work(analysis.WithMeter(ctx, func(operations float64) {
		if l.allowance > 0 && spent.Add(int64(operations)) > l.allowance {
			cancel()
		}
	}))
	return ctx.Err() == nil
}

// Do runs work until one run of it is not cancelled. It fails only if the context ends.
func (l *Lanes) Do(ctx context.Context, work func(context.Context)) error {
	return l.from(ctx, 0, work)
}

func (l *Lanes) from(ctx context.Context, first int, work func(context.Context)) error {
	for _, lane := range l.lanes[first:] {
		if lane.run(ctx, work) || ctx.Err() != nil {
			break
		}
	}
	return ctx.Err()
}
