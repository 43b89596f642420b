package admission

import (
	"math"

	"github.com/sojourn-operator/sojourn/internal/bisect"
)

// A roomSearch doubles the pods until they do not fit, and then goes to where the strain is heading for its limit.
type roomSearch struct {
	bisect.Search
	// atGood and atBad are the strains at the two ends, or NaN.
	atGood, atBad float64
	// trend is where the line through the last two strains that fit reaches the limit, or NaN. followed means that the last try was there.
	trend    float64
	followed bool
	// gaps are those before the last two tries.
	gaps [2]int
}

func newRoomSearch(most int) *roomSearch {
	return &roomSearch{Search: bisect.Search{Bad: most + 1, Growth: 2}, atGood: math.NaN(), atBad: math.NaN(), trend: math.NaN()}
}

// next returns the pods to try. A link near saturation is slow to analyse, so of two lines it follows the one that stops shorter.
func (s *roomSearch) next() int {
	n := s.Next()
	s.followed = false
	if !s.Bisecting() {
		return n
	}
	// A line that has not halved the gap in two tries gives way to a bisection.
	between := float64(s.Good) + float64(s.Gap())*s.atGood/(s.atGood-s.atBad)
	if between > float64(s.Good) && between < float64(s.Bad) && s.Gap() <= s.gaps[0]/2 {
		n = min(max(int(math.Round(between)), s.Good+1), s.Bad-1)
	}
	if s.trend > float64(s.Good) && s.trend < float64(n) {
		n, s.followed = int(s.trend), true
	}
	return n
}

func (s *roomSearch) report(n int, v Verdict) {
	added := float64(n - s.Good)
	s.gaps = [2]int{s.gaps[1], s.Gap()}
	s.Report(n, v.Fits)
	if !v.Fits {
		s.atBad = v.Strain
		return
	}
	s.trend = math.NaN()
	if !s.followed {
		s.trend = math.Ceil(float64(n) + added*v.Strain/(s.atGood-v.Strain))
	}
	s.atGood = v.Strain
}

// Two simulations whose strains are within noisyStrain could each have had the other's verdict. That is twice a usual error.
const noisyStrain = 0.4

// isLostInNoise reports whether the two ends are too close, in pods and in strain, for a simulation to tell more.
func (s *roomSearch) isLostInNoise() bool {
	return float64(s.Gap()) <= leastGap*float64(s.Good) && s.atBad > 0 && s.atBad-s.atGood < noisyStrain
}
