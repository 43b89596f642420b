package lanes

import (
	"context"
	"sync"

	"k8s.io/apimachinery/pkg/types"

	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
)

// Work computes a result, and may publish parts of it on the way.
type Work[R any] func(ctx context.Context, publish func(R)) R

// Tasks keeps one piece of work for each object, in the background if it is slow.
type Tasks[R any] struct {
	lanes *Lanes
	// notify is told of an object whose background work has something new.
	notify func(types.NamespacedName)
	// failed gives the result of work that panicked.
	failed func(context.Context, error) R

	mutex sync.Mutex
	tasks map[types.NamespacedName]*task[R]
}

type task[R any] struct {
	input  string
	cancel context.CancelFunc
	latest *R
	// replaces means that the object had a task for another input.
	replaces bool
}

// NewTasks returns an empty set of tasks.
func NewTasks[R any](lanes *Lanes, notify func(types.NamespacedName), failed func(context.Context, error) R) *Tasks[R] {
	return &Tasks[R]{lanes: lanes, notify: notify, failed: failed, tasks: map[types.NamespacedName]*task[R]{}}
}

// Latest returns the newest result for an object's input, or nil if there is none yet. A new input
// cancels the work on the old one, and is tried in the quickest lane before this returns.
// The flag says that the input has not changed since the object was first seen, or last forgotten.
// Calls for one object must not overlap.
func (t *Tasks[R]) Latest(ctx context.Context, key types.NamespacedName, input string, work Work[R]) (latest *R, unchanged bool) {
	t.mutex.Lock()
	current := t.tasks[key]
	t.mutex.Unlock()
	if current == nil || current.input != input {
		t.Forget(key)
		replaces := current != nil
		current = t.start(ctx, key, input, work)
		current.replaces = replaces
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return current.latest, !current.replaces
}

func (t *Tasks[R]) start(ctx context.Context, key types.NamespacedName, input string, work Work[R]) *task[R] {
	// The work outlives the call that starts it, and ends with the process.
	background, cancel := context.WithCancel(context.WithoutCancel(ctx))
	current := &task[R]{input: input, cancel: cancel}
	run := func(notify bool) func(context.Context) {
		return func(ctx context.Context) {
			publish := func(result R) {
				if ctx.Err() != nil {
					return
				}
				t.mutex.Lock()
				current.latest = &result
				t.mutex.Unlock()
				if notify {
					t.notify(key)
				}
			}
			if err := evaluate.Recovered(func() error { publish(work(ctx, publish)); return nil }); err != nil {
				publish(t.failed(ctx, err))
			}
		}
	}
	if !t.lanes.usual[0].run(ctx, run(false)) && ctx.Err() == nil {
		go through(background, t.lanes.usual[1:], run(true))
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.tasks[key] = current
	return current
}

// Forget cancels an object's work, and drops its result.
func (t *Tasks[R]) Forget(key types.NamespacedName) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if current := t.tasks[key]; current != nil {
		current.cancel()
		delete(t.tasks, key)
	}
}
