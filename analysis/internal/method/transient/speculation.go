package transient

import (
	"context"
	"math"

	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/birthdeath"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/parallel"
)

// A long step forgets how it began. So a second core can take the second half of a schedule, from
// a guess that the queue is stationary at the middle. The first half then shows if the guess held.
type speculation struct {
	*run
	guess *birthdeath.Law
}

// When to speculate. These are judgements that affect speed alone, as a wrong guess is thrown away.
const (
	// leastPieces repays setting up a second run.
	leastPieces = 64
	// mostPhases keeps two copies of the law within the memory budget.
	mostPhases = 32
	// leastTicks is a step long enough to be likely to settle.
	leastTicks = 1e4
)

// speculateAtMiddle returns a time near the middle and a run that starts there, or nil if the schedule
// is too short to gain, or the law too large to hold twice, or unlikely to be stationary there.
func (r *run) speculateAtMiddle(instants []float64) (float64, *speculation) {
	length := instants[len(instants)-1]
	if r.link != nil || r.law.Phases > mostPhases || r.countPieces(length) < leastPieces {
		return 0, nil
	}
	middle := length / 2
	if len(instants) > 1 {
		middle = instants[(len(instants)-1)/2]
	}
	var before piece
	for before.end < middle {
		before = r.pieceAt(before.end, middle)
	}
	st := r.stretchOf(before)
	if st.rate*(before.end-before.start) < leastTicks {
		return 0, nil
	}
	guess := st.limit()
	if guess == nil {
		return 0, nil
	}
	own := *r.job
	second, err := newRun(&own, r.arrivals)
	if err != nil || second.reset(guess) != nil {
		return 0, nil
	}
	second.watch()
	return middle, &speculation{second, guess}
}

// walkWith walks up to the middle while the speculation walks on from it.
func (r *run) walkWith(second *speculation, middle float64, instants []float64) error {
	ctx, cancel := context.WithCancel(r.job.Context)
	second.job.Context = ctx
	shared := second.job.Spent
	defer cancel()
	var held bool
	var firstErr, secondErr error
	parallel.Both(func() {
		defer func() {
			if !held {
				cancel()
			}
		}()
		firstErr = r.walk(0, middle, instants)
		held = firstErr == nil && r.settleOn(second.guess)
	}, func() { secondErr = second.walk(middle, math.Inf(1), instants) })
	switch {
	case firstErr != nil:
		return firstErr
	case !held:
		return r.walk(middle, math.Inf(1), instants)
	case secondErr != nil:
		return secondErr
	}
	if r.job.Spent += second.job.Spent - shared; r.job.Spent > r.job.Limit { // the meter has been told
		return job.ErrBudget
	}
	r.append(second.run)
	return nil
}

// append adds the sums of a run that began where this one ends.
func (r *run) append(later *run) {
	r.time.Add(1, later.time)
	r.wait, r.lost = r.wait+later.wait, r.lost+later.lost
	for class, pools := range later.pools {
		for speed, pool := range pools {
			if earlier := r.pools[class][speed]; earlier != nil {
				pool.Add(1, earlier)
			}
			r.pools[class][speed] = pool
		}
	}
	for i, g := range later.rewards {
		r.rewards[i].offer(g.peak, g.peakAt)
		r.rewards[i].timeline = append(r.rewards[i].timeline, g.timeline...)
	}
	if t, rest := r.timeline, later.timeline; t != nil {
		t.At, t.MeanQueueLength, t.MeanWait = append(t.At, rest.At...), append(t.MeanQueueLength, rest.MeanQueueLength...), append(t.MeanWait, rest.MeanWait...)
	}
}
