package benes

import "math"

// sources is the N*D/D/1 queue: Count sources with independent uniform phases each bring one
// packet every Slots service times. Count must not exceed Slots.
type sources struct {
	Count int
	Slots float64

	logChoose []float64
}

func newSources(count int, slots float64) *sources {
	s := &sources{Count: count, Slots: max(slots, float64(count)), logChoose: make([]float64, count+1)}
	for n := 1; n <= count; n++ {
		s.logChoose[n] = s.logChoose[n-1] + math.Log(float64(count-n+1)/float64(n))
	}
	return s
}

// Tail returns the chance of more than x service times of work at a random instant, by Beneš's
// formula: the sum over x < n ≤ N of C(N,n) pⁿ (1-p)^(N-n) (D-N+x)/(D-n+x), with p = (n-x)/D.
func (s *sources) Tail(x float64) float64 {
	count := float64(s.Count)
	switch {
	case x < 0:
		return 1
	case x == 0:
		return count / s.Slots
	case x >= count:
		return 0
	}
	var sum float64
	for n := int(x) + 1; n <= s.Count; n++ {
		k := float64(n)
		p := (k - x) / s.Slots
		logTerm := s.logChoose[n] + k*math.Log(p)
		if n < s.Count {
			logTerm += (count-k)*math.Log1p(-p) + math.Log((s.Slots-count+x)/(s.Slots-k+x))
		}
		sum += math.Exp(logTerm)
	}
	return min(sum, 1)
}

// Mean returns the mean work, in service times: half the sum over k of N!/((N-k)! D^k).
func (s *sources) Mean() float64 {
	sum, term := 0.0, 1.0
	for left := s.Count; left > 0 && term > 1e-20; left-- {
		term *= float64(left) / s.Slots
		sum += term
	}
	return sum / 2
}
