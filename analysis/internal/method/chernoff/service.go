package chernoff

import (
	"math"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A floor says that a link serves at least rate·t - deficit in any time t (Le Boudec and Thiran 2001,
// "Network Calculus", on rate-latency curves).
type floor struct{ rate, deficit float64 }

// floorCount rates, evenly spread from the slowest step's to the mean, follow the least service to a few percent.
const floorCount = 24

// floorsOf returns those of a link whose steps have fixed lengths and repeat, such as a recorded one. A short
// outage then costs only its length, where the worst step alone would leave no service at all.
func floorsOf(rate queue.Process) (floors []floor) {
	s := rate.Schedule
	if s == nil || !s.Repeat || s.Random() {
		return nil
	}
	slowest, mean := math.Inf(1), rate.Mean(0)
	for _, step := range s.Steps {
		slowest = min(slowest, step.Rate)
	}
	for i := range floorCount + 1 {
		f, behind := floor{rate: slowest + (mean-slowest)*float64(i)/floorCount}, 0.0
		for _, step := range slices.Concat(s.Steps, s.Steps) {
			behind = max(0, behind+(f.rate-step.Rate)*step.Duration)
			f.deficit = max(f.deficit, behind)
		}
		floors = append(floors, f)
	}
	return floors
}

// service bounds log E[exp(-θS)], for the work S that the link does in some time.
func (p *problem) service(theta, t float64) float64 {
	least := p.LogMoment(&p.link, -theta, t)
	for _, f := range p.floors {
		least = min(least, theta*(f.deficit-f.rate*t))
	}
	return least
}
