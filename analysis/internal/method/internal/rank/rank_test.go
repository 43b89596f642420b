package rank

import (
	"math"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

func TestTheMiddleClassSeesWorkAboveAndABlockerBelow(t *testing.T) {
	m := testkit.Classes(testkit.Poisson(0.2, queue.Fixed(1)), testkit.Poisson(0.3, queue.Fixed(1)), testkit.Poisson(0.1, queue.Exponential(2)))
	m.Objectives = []queue.Objective{{Flow: 1}}
	v := Of(testkit.Job(t, m), 1, 0, 0, 0.5)
	if len(v.Above.Flows) != 1 || len(v.Own.Flows) != 1 || v.Own.Objectives[0].Flow != 0 || math.Abs(v.Blocked()-0.2) > 1e-12 {
		t.Errorf("got %+v", v)
	}
	testkit.Near(t, "the residual's moment", v.ResidualMoment(0.25), 2, 1e-12)
}
