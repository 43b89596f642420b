package admission

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
)

// ledgerOf returns a link that fits Poisson pods of the given rates up to 300.5 a second in all.
func ledgerOf(t *testing.T, analyses *int, rates ...int) (*Ledger, []Key) {
	t.Helper()
	base, err := resolve.QueueProfile(&v1alpha1.QueueProfile{Spec: v1alpha1.QueueProfileSpec{
		Link: &v1alpha1.Link{Rate: "400.5/s"}, Objectives: []v1alpha1.Objective{{Name: "mean", MeanDelay: "10ms"}},
	}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	l := &Ledger{Base: base, Profiles: map[Key]*v1alpha1.TrafficProfile{}, Predict: func(ctx context.Context, q *resolve.Queue) (*evaluate.Prediction, error) {
		*analyses++
		return evaluate.Predict(ctx, q)
	}}
	var keys []Key
	for _, rate := range rates {
		key, profile := Key{Name: fmt.Sprint(rate)}, &v1alpha1.TrafficProfile{}
		profile.Spec.Poisson = &v1alpha1.Poisson{Rate: v1alpha1.Rate(key.Name + "/s")}
		l.Profiles[key], keys = profile, append(keys, key)
	}
	return l, keys
}

func TestPlanEqualsTakingPodsOneByOne(t *testing.T) {
	rng, rates := rand.New(rand.NewPCG(1, 1)), []int{1, 7, 40, 301}
	l, keys := ledgerOf(t, new(int), rates...)
	for range 50 {
		var waiting []Key
		var want []bool
		already := rng.IntN(10)
		total := 40 * already
		for range rng.IntN(60) {
			k := rng.IntN(len(keys))
			fits := total+rates[k] <= 300
			if waiting, want = append(waiting, keys[k]), append(want, fits); fits {
				total += rates[k]
			}
		}
		plan, err := l.Plan(t.Context(), Counts{keys[2]: already}, waiting)
		if err != nil || !slices.Equal(plan.Admit, want) {
			t.Fatalf("for %v, got %v, %v; want %v", waiting, plan.Admit, err, want)
		}
		for i, key := range waiting {
			if !want[i] && plan.Held[key].Message == "" {
				t.Fatalf("pod %d waits with no reason", i)
			}
		}
	}
}

func TestACrowdNeedsFewAnalyses(t *testing.T) {
	var analyses int
	l, keys := ledgerOf(t, &analyses, 1)
	plan, err := l.Plan(t.Context(), nil, slices.Repeat(keys, 500))
	if admitted := slices.Index(plan.Admit, false); err != nil || admitted != 300 || analyses > 20 {
		t.Errorf("%d analyses admitted %d pods: %v", analyses, admitted, err)
	}
}
