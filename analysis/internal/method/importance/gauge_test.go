package importance

import (
	"math"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/method/qbd"
	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Over these loads, each exact value grows at least ten thousand times.
func TestTheGaugeMovesWithTheExactValue(t *testing.T) {
	for name, o := range map[string]queue.Objective{"delay": {Metric: queue.Late, Delay: 150}, "loss": {Metric: queue.Loss}} {
		least, most := math.Inf(1), 0.0
		for _, load := range []float64{0.55, 0.6, 0.65, 0.7} {
			o.Limit = 1e-30
			m := testkit.MM1(0, o)
			m.Link.Buffer = 200
			m.Flows[0].Rate = testkit.TwoState(0.8*load, 1.6*load, 60, 20)
			ratio := testkit.Solve(t, Gauge, m).Objectives[0].Value / testkit.Solve(t, qbd.Solve, m).Objectives[0].Value
			least, most = min(least, ratio), max(most, ratio)
		}
		if !(most < 2*least && least > 0.3 && most < 100) {
			t.Errorf("%s: it is from %.3g to %.3g times the truth", name, least, most)
		}
	}
}
