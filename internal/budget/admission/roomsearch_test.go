package admission

import (
	"math"
	"testing"

	"github.com/sojourn-operator/sojourn/internal/bisect"
)

// Bisection takes 20 tries to find room for 1,000, or for 600.
func TestTheSearchForRoomFollowsTheStrain(t *testing.T) {
	for name, c := range map[string]struct {
		strain          func(pods float64) float64
		room, mostTries int
	}{
		"a line":            {func(pods float64) float64 { return (pods - 600.5) / 50 }, 600, 14},
		"a curve":           {func(pods float64) float64 { return 12 * math.Log(pods/600.5) }, 600, 16},
		"an overload":       {func(pods float64) float64 { return 12*math.Log(pods/600.5) + 1/max(0, 700-pods) - 0.01 }, 600, 17},
		"a cliff":           {func(pods float64) float64 { return math.Copysign(7, pods-1000.5) }, 1000, 20},
		"a misleading step": {func(pods float64) float64 { return max(-0.01, math.Copysign(9, pods-1000.5)) }, 1000, 38},
		"no analysis":       {func(pods float64) float64 { return min(0, math.Copysign(7, pods-1000.5)) }, 1000, 20},
	} {
		s, tries := newRoomSearch(MaxPods), 0
		for ; !s.Done(); tries++ {
			n := s.next()
			strain := c.strain(float64(n))
			s.report(n, Verdict{Fits: strain < 0, Strain: strain})
		}
		if s.Good != c.room || tries > c.mostTries {
			t.Errorf("%s: room for %d after %d tries", name, s.Good, tries)
		}
	}
}

func TestOnlyANarrowAndFlatGapIsLostInNoise(t *testing.T) {
	for _, c := range []struct {
		good, bad int
		atBad     float64
		want      bool
	}{{400, 408, 0.2, true}, {400, 409, 0.2, false}, {400, 402, 1, false}, {40, 42, 0.01, false}, {400, 402, math.NaN(), false}} {
		s := roomSearch{Search: bisect.Search{Good: c.good, Bad: c.bad}, atGood: -0.1, atBad: c.atBad}
		if s.isLostInNoise() != c.want {
			t.Errorf("%+v", c)
		}
	}
}
