package importance

import (
	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A stopping rule says when a sampler has drawn enough of one objective.
type stopping struct {
	objective queue.Objective
	// brief is for a search, which needs little more than the verdict. With verdictOnly, a value that is clearly met need not be precise.
	brief, verdictOnly bool
}

const (
	// The error aimed at, as a part of the estimate: by a search, and while the limit lies within the interval.
	briefPrecision, finestPrecision = 0.25, 0.04
	// farOff is the factor from the limit past which a search needs to know no more than that.
	farOff = 5
	// fewestDraws gives each of 40 components 15 draws by the defensive share alone, before a limit is said to be met.
	fewestDraws = 1500
	// refinement is the work that may go to narrowing an interval that has its verdict, and half as much to a precise one. A
	// search stops at briefWork. Only a queue that takes very many packets to fill costs that much, and its
	// tail is so steep that a wide interval moves the search's answer little.
	refinement, briefWork = job.Work / 3, job.Work / 20
)

func (s stopping) isEnough(all *tally) bool {
	limit := s.objective.Limit
	v := all.prediction(limit)
	violated := !v.AtMost && v.Value-v.Error > limit
	switch {
	case s.brief && all.work > briefWork:
		// A bound above the limit would turn a search back, where the few misses seen say to go on.
		return !v.AtMost || v.Value <= limit || all.values/all.draws > limit/2 || all.work > refinement
	case all.draws < fewestDraws && all.drawWork < briefWork && !violated:
		return false
	case v.Value+v.Error <= job.Negligible*limit*2, s.verdictOnly && isClearlyMet(v, limit):
		return true
	case s.brief:
		return !v.AtMost && (v.Error <= briefPrecision*v.Value || v.Value-v.Error > farOff*limit) || v.Value+v.Error < limit/farOff
	case v.AtMost || v.Error > job.Precision*v.Value+2*job.Negligible*limit:
		return all.work > refinement && (violated || v.Value+v.Error <= limit)
	}
	return !v.Undecided(s.objective) || v.Error <= finestPrecision*v.Value || all.work > refinement/2
}

// isClearlyMet reports whether a value is far under its limit, or is so by two errors that are narrow enough to be trusted.
func isClearlyMet(v queue.Prediction, limit float64) bool {
	const trustedPrecision = 2 * job.Precision
	return v.Value+v.Error < limit/farOff || !v.AtMost && v.Error <= trustedPrecision*v.Value && v.Value+2*v.Error <= limit
}
