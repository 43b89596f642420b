package importance

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/cumulant"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

func TestAnOnOffSourcesGainIsThatOfItsDrawnTimesOn(t *testing.T) {
	const meanOn, meanOff, logZ, draws = 0.1, 0.15, 0.5, 20000
	flow := queue.Flow{Count: 1, Size: queue.Fixed(1), OnOff: &queue.OnOff{PeakRate: 1, MeanOn: meanOn, MeanOff: meanOff}}
	g := group{Group: cumulant.Flows(&queue.Model{Flows: []queue.Flow{flow}})[0]}
	random := rand.New(rand.NewPCG(1, 2))
	for _, length := range []float64{0.01, 0.3, 1, 2, 2.5, 10} { // the spacing is 1
		var timesOn, logWeights float64
		for range draws {
			var timeOn float64
			for now, isOn := 0.0, random.Float64() < g.Law[1]; now < length; isOn = !isOn {
				if !isOn {
					now += meanOff * random.ExpFloat64()
					continue
				}
				stay := min(length-now, meanOn*random.ExpFloat64())
				now += stay
				timeOn += stay
			}
			timesOn += timeOn
			logWeights += cumulant.Rounded(timeOn, logZ)
		}
		// Only what rounding adds is in doubt.
		got, want := g.clockedGain(length, logZ)-logZ, logWeights/timesOn-logZ
		if math.Abs(got-want) > want/4 {
			t.Errorf("in a window of %g, rounding adds %g, not %g", length, got, want)
		}
	}
}
