package advice

import (
	"math"

	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/internal/bisect"
)

// A wholeSearch finds the last whole number that meets every objective, on the way from one that does to one that does not.
type wholeSearch struct {
	*probe
	bisect.Search
	// known holds the excess at the numbers that have been analysed. last is the latest of those, and before the one before it.
	known        map[int]float64
	last, before int
	// full, if set, is the number at which the link is full. Analyses are slowest there, so strides stop short of it.
	full int
}

const (
	// From manyUnits on, one more is lost in a simulation's noise. A search then ends at a gap of simulatedGap of the number.
	manyUnits, simulatedGap = 40, 0.02
	// So it is among fewer, if it moves the excess by less than noisySlope.
	noisySlope = nearBand / 4
	// Where a like search has ended, the gap may be likeGap of the number, and one more.
	likeGap = 0.05
	// A simulated search does not try a number at which it expects an excess above hopeless.
	hopeless = 1.5
)

// newWholeSearch starts from the result of a model, which is that of some number.
func (s *search) newWholeSearch(m *queue.Model, result *queue.Result, own int, model func(n int) *queue.Model) *wholeSearch {
	return &wholeSearch{probe: s.newProbe(m, result, float64(own), func(n float64) *queue.Model { return model(int(n)) }), known: map[int]float64{}}
}

// guidedOr returns the number that the guide proposes, or else another.
func (w *wholeSearch) guidedOr(other int) int {
	s := stretch{from: float64(w.Good), to: float64(w.Bad), width: 1, isWhole: true}
	if _, isKnown := w.known[w.Good]; !isKnown {
		s.from, s.to, s.fromFails = s.to, float64(w.inside(w.Good)), true
	} else if w.full > w.Good+1 {
		s.to = min(s.to, float64(w.full))
	}
	s.step = max(1, math.Abs(float64(other)-s.from))
	var aim float64
	if other >= manyUnits {
		aim = bandMiddle
	}
	if n, found := w.propose(w.watched(), s, aim); found {
		w.spent = min(w.spent, searchBudget) // the guide's few tries are worth having, even where many objectives make each one dear
		return w.inside(int(math.Round(n)))
	}
	return other
}

func (w *wholeSearch) try(n int) {
	y := w.excess(float64(n))
	if !w.cutShort {
		w.known[n], w.before, w.last = y, w.last, n
		w.Report(n, y <= 0)
	}
}

// run tries a guess, strides on from there until it has passed the answer, and then interpolates.
func (w *wholeSearch) run(guess int) {
	if w.Done() {
		return
	}
	if _, isKnown := w.known[guess]; !isKnown || guess != w.last {
		w.try(w.guidedOr(w.inside(guess)))
	}
	w.Search = bisect.Search{Good: w.Good, Bad: w.Bad, FromBad: w.last == w.Bad, Stride: w.Stride, Growth: 3}
	for !w.isSettled() && !w.isBracketed() {
		w.try(w.guidedOr(w.stride()))
	}
	// An interpolation that does not halve the gap in two tries gives way to a bisection.
	for gaps := [2]int{math.MaxInt, math.MaxInt}; !w.isSettled(); {
		n := w.Middle()
		if aimed, found := w.aimed(w.Good, w.Bad); found && w.Gap() <= gaps[0]/2 {
			n = aimed
		}
		gaps = [2]int{gaps[1], w.Gap()}
		w.try(w.guidedOr(n))
	}
}

// runDeferring is run for a probe that may defer objectives, from a good end that is known. If those fail at the answer, it goes on with them from there.
func (w *wholeSearch) runDeferring(guess int) {
	start, atStart := w.Good, w.known[w.Good]
	w.run(guess)
	if w.Good == start || w.deferred == nil {
		return
	}
	answer := w.Good
	atAnswer := w.judgeDeferred(float64(answer))
	if atAnswer <= 0 {
		return
	}
	w.Search = bisect.Search{Good: start, Bad: answer, Stride: max(1, (answer-start)/6)}
	w.known, w.last = map[int]float64{start: atStart, answer: atAnswer}, answer
	guess, found := w.aimed(w.Good, w.Bad)
	if !found {
		guess = w.Middle()
	}
	w.run(guess)
}

// agrees tries the number at which a like search ended. It reports whether that ends this one too: it is met about as narrowly, and
// only a simulation's noise lies between it and the number that would fail. An exact search is quick, and goes on to the last unit.
func (w *wholeSearch) agrees(good, bad int, atGood float64) bool {
	if good != w.inside(good) {
		return false
	}
	w.defers = false
	w.try(good)
	isAsNarrow := w.Good == good && w.known[good] > atGood-nearBand
	return w.simulated && isAsNarrow && float64(bad-good) <= 1+likeGap*float64(good)
}

func (w *wholeSearch) isBracketed() bool {
	_, hasGood := w.known[w.Good]
	_, hasBad := w.known[w.Bad]
	return hasGood && hasBad
}

// isSettled reports whether the answer is found, or a simulation could tell little more of it.
func (w *wholeSearch) isSettled() bool {
	atGood, isKnown := w.known[w.Good]
	switch {
	case w.Done() || w.cutShort:
		return true
	case !w.simulated || !isKnown:
		return false
	case w.Good >= manyUnits:
		gap := math.Copysign(math.Ceil(simulatedGap*float64(w.Good)), float64(w.Bad-w.Good))
		return w.isBracketed() && float64(w.Gap()) <= simulatedGap*float64(w.Good) || w.isNearEnough(float64(w.Good), atGood, gap)
	case w.leastAt(float64(w.inside(w.Good)), float64(w.Good)) > nearBand:
		return true
	case w.isAtLimit(atGood) && math.Abs(w.slope(w.Good, w.Bad)) < noisySlope:
		return true
	}
	// A bound on the good side only makes the line less steep than it is.
	other := w.before
	if w.isBracketed() {
		other = w.Bad
	}
	isSure := w.isEstimate[atGood] && (w.known[other] <= 0 || w.isEstimate[w.known[other]])
	return isSure && atGood+w.slope(w.Good, other)*float64(w.inside(w.Good)-w.Good) > hopeless
}

// slope returns that of the excess between two numbers, or NaN if either is not known.
func (w *wholeSearch) slope(a, b int) float64 {
	atA, hasA := w.known[a]
	atB, hasB := w.known[b]
	if !hasA || !hasB || math.IsInf(atA+atB, 0) {
		return math.NaN()
	}
	return (atA - atB) / float64(a-b)
}

// aimed returns the number at which the line through two others reaches the limit, if that rises toward the bad end.
func (w *wholeSearch) aimed(a, b int) (n int, found bool) {
	var aim float64
	slope := w.slope(a, b)
	if a >= manyUnits || math.Abs(slope) < noisySlope {
		aim = w.aim()
	}
	if !(slope*float64(w.Bad-w.Good) > 0) {
		return 0, false
	}
	at := float64(a) + (aim-w.known[a])/slope
	return w.inside(int(math.Round(min(max(at, 0), math.MaxInt32)))), true
}

// stride returns the next number on the way to the answer. It goes no further than the last two say that the limit lies.
func (w *wholeSearch) stride() int {
	n := w.Next()
	if aimed, found := w.aimed(w.last, w.before); found && (aimed-n)*(n-w.last) < 0 {
		n = aimed
	}
	if w.full > w.Good+1 {
		n = min(n, w.Good+int(approach*float64(w.full-w.Good)))
	}
	return w.inside(n)
}

// inside returns the nearest number that lies between the two ends.
func (w *wholeSearch) inside(n int) int {
	return min(max(n, min(w.Good, w.Bad)+1), max(w.Good, w.Bad)-1)
}
