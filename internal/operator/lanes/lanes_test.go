package lanes

import (
	"context"
	"strings"
	"testing"

	"k8s.io/apimachinery/pkg/types"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
)

// outgrow starts an analysis that is too expensive for the first lane, and reports whether it was allowed to finish.
func outgrow(ctx context.Context) bool {
	_, err := analysis.Analyze(ctx, &queue.Model{
		Link:  queue.Link{Rate: queue.Process{Constant: 2}},
		Flows: []queue.Flow{{Count: 1, Rate: queue.Process{Constant: 1}, Size: queue.Fixed(1)}},
	}, analysis.Options{Method: analysis.Simulation, Brief: true})
	return err == nil
}

func describe(_ context.Context, err error) string { return err.Error() }

func TestAPanicInTheBackgroundBecomesTheResult(t *testing.T) {
	notified, key := make(chan types.NamespacedName, 1), types.NamespacedName{Name: "faulty"}
	tasks := NewTasks(New(), func(key types.NamespacedName) { notified <- key }, describe)
	faulty := func(ctx context.Context, _ func(string)) string {
		if outgrow(ctx) {
			panic("the cause")
		}
		return "cut short"
	}
	tasks.Latest(t.Context(), key, "input", faulty)
	<-notified
	if got, _ := tasks.Latest(t.Context(), key, "input", faulty); got == nil || !strings.Contains(*got, "the cause") {
		t.Errorf("got %v", got)
	}
	through(t.Context(), tasks.lanes.usual, func(ctx context.Context) { outgrow(ctx) }) // the lanes are still usable
}

func TestUrgentWorkPassesLanesThatAreFull(t *testing.T) {
	l := New()
	for _, lane := range l.usual {
		for range cap(lane.slots) {
			lane.slots <- struct{}{}
		}
	}
	var finished, yielding bool
	_, err := l.Urgent(func(ctx context.Context, _ *resolve.Queue) (*evaluate.Prediction, error) {
		finished, yielding = outgrow(ctx), l.usual[2].yield.Load() > 0
		return nil, ctx.Err()
	})(t.Context(), nil)
	if err != nil || !finished || !yielding || l.usual[2].yield.Load() != 0 {
		t.Errorf("finished: %v; the others paused: %v; %v", finished, yielding, err)
	}
}

func TestSlowWorkLeavesTheWayClearAndIsCancelledByANewInput(t *testing.T) {
	notified, cancelled := make(chan types.NamespacedName, 10), make(chan struct{})
	tasks := NewTasks(New(), func(key types.NamespacedName) { notified <- key }, describe)
	slow, cheap := types.NamespacedName{Name: "slow"}, types.NamespacedName{Name: "cheap"}
	endless := func(ctx context.Context, publish func(string)) string {
		if outgrow(ctx) {
			publish("part")
			<-ctx.Done()
			close(cancelled)
		}
		return "cut short"
	}
	quick := func(context.Context, func(string)) string { return "whole" }
	expect := func(key types.NamespacedName, input string, work Work[string], want string) {
		t.Helper()
		if got, unchanged := tasks.Latest(t.Context(), key, input, work); (got == nil) != (want == "") || got != nil && *got != want || unchanged != (input == "first") {
			t.Fatalf("got %v and %v, want %q", got, unchanged, want)
		}
	}

	expect(slow, "first", endless, "")
	<-notified
	expect(slow, "first", quick, "part")
	expect(cheap, "first", quick, "whole")
	expect(slow, "second", quick, "whole")
	<-cancelled
	expect(slow, "second", endless, "whole")
}
