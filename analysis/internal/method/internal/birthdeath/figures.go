package birthdeath

import (
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/phases"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/summary"
)

// MaxPhases is the largest block whose stationary law fits the budget.
const MaxPhases = 600

// Figures returns what the flows see in the long run.
func (s *Solution) Figures(a *phases.Arrivals, c *Clearing) (*summary.Figures, error) {
	if s.isGeometric(c) {
		return s.geometricFigures(a, c)
	}
	return s.listedFigures(a, c)
}

func (s *Solution) listedFigures(a *phases.Arrivals, c *Clearing) (*summary.Figures, error) {
	law, err := s.Law()
	if err != nil {
		return nil, err
	}
	f := TimeAverages(law.Seen(a.Classes[phases.Steady].Shape), c)
	f.Flows = Flows(a, func(class int) *summary.Flow { return c.Flow(law.Seen(a.Classes[class].Shape)) })
	return f, nil
}

// TimeAverages returns the figures that follow from the fraction of time in each level and server phase.
func TimeAverages(law *Law, c *Clearing) *summary.Figures {
	return &summary.Figures{
		MeanQueueLength: law.MeanLevel(),
		MeanWait:        c.TotalTime(law, false),
		Backlog:         func(length int) summary.Estimate { return summary.Estimate{Value: law.Above(length)} },
	}
}

// Flows returns each flow's figures, asking once for those of each class.
func Flows(a *phases.Arrivals, ofClass func(class int) *summary.Flow) []*summary.Flow {
	classes := make([]*summary.Flow, len(a.Classes))
	flows := make([]*summary.Flow, len(a.ClassOf))
	for f, class := range a.ClassOf {
		if classes[class] == nil {
			classes[class] = ofClass(class)
		}
		flows[f] = classes[class].Alike(a.Scale[f] * classes[class].Offered)
	}
	return flows
}

// Flow returns the figures of arrivals that find the given law, which it consumes.
func (c *Clearing) Flow(seen *Law) *summary.Flow {
	offered := seen.Mass()
	if offered == 0 {
		return &summary.Flow{}
	}
	dropped := seen.Scale(1 / offered).Admit(&c.job.Link)
	total := c.TotalTime(seen, true)
	ticks := c.Ticks(seen)
	return &summary.Flow{
		Offered: offered, Dropped: dropped, Delivered: ticks.Mass, MeanDelay: total / ticks.Mass,
		Late: func(delay float64) summary.Estimate {
			return summary.Estimate{Value: ticks.Exceeds(c.Rate*delay) / ticks.Mass}
		},
	}
}
