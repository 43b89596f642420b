package analysis_test

import (
	"testing"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

var (
	constant = testkit.Constant
	twoState = testkit.TwoState
	steps    = testkit.Steps
	poisson  = testkit.Poisson
	near     = testkit.Near
	jobFor   = testkit.Job
)

func cameras(count int, size queue.Size) queue.Flow {
	return queue.Flow{Count: count, Rate: twoState(8e6/size.Mean(), 1e6/size.Mean(), 0.04, 0.16), Size: size}
}

func late(flow int, delay float64) queue.Objective {
	return queue.Objective{Metric: queue.Late, Flow: flow, Delay: delay, Limit: 1e-2}
}

func backlog(length int) queue.Objective {
	return queue.Objective{Metric: queue.Backlog, Flow: queue.AllFlows, QueueLength: length, Limit: 1e-2}
}

func analyze(t testing.TB, m *queue.Model, method analysis.Method) *queue.Result {
	t.Helper()
	r, err := analysis.Analyze(t.Context(), m, analysis.Options{Method: method})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// solve also checks which method answered, so that a test cannot pass by a fallback.
func solve(t testing.TB, m *queue.Model, method string) *queue.Result {
	t.Helper()
	r := analyze(t, m, analysis.Auto)
	if r.Method.Name != method {
		t.Fatalf("answered by %s, want %s", r.Method.Name, method)
	}
	return r
}
