package advice

import (
	"math"
	"testing"
)

// guideOf has an objective for each of some gauges.
func guideOf(gauges ...func(x float64) float64) (g *guide, watched []int) {
	g = &guide{}
	for i, gauge := range gauges {
		g.courses, watched = append(g.courses, newCourse(gauge)), append(watched, i)
	}
	return g, watched
}

func TestAGuideProposesWhereItExpectsTheLimit(t *testing.T) {
	type gauges = []func(float64) float64
	line := func(x float64) float64 { return x - 10 }
	steeper := func(x float64) float64 { return 3 * (x - 6) }
	none := func(float64) float64 { return math.NaN() }
	upward := stretch{from: 0, to: 100, step: 1, width: 1e-3}
	for name, c := range map[string]struct {
		gauges  gauges
		samples []sample
		stretch stretch
		// want is NaN if there is no proposal.
		want float64
	}{
		"by the usual offset":               {gauges{line}, nil, upward, 11},
		"by a sample":                       {gauges{line}, []sample{{11, -2}}, upward, 13},
		"by the sample nearest the limit":   {gauges{line}, []sample{{20, 4}, {13, 0}}, upward, 13},
		"a floor does not raise the offset": {gauges{line}, []sample{{0, -7}}, upward, 11},
		"but it does lower it":              {gauges{line}, []sample{{11, -6}}, upward, 17},
		"by the worst objective":            {gauges{line, steeper}, nil, upward, 19.0 / 3},
		"from the bad end":                  {gauges{line}, nil, stretch{from: 50, to: 0, fromFails: true, step: 1, width: 1e-3}, 11},
		"from a first step of zero":         {gauges{line}, nil, stretch{from: 0, to: 100, width: 1e-3}, 11},
		"no limit within the stretch":       {gauges{line}, nil, stretch{from: 0, to: 9, step: 1, width: 1e-3}, math.NaN()},
		"an objective without a gauge":      {gauges{line, none}, nil, upward, math.NaN()},
	} {
		g, watched := guideOf(c.gauges...)
		g.courses[0].samples = c.samples
		x, found := g.propose(watched, c.stretch, 0)
		if found == math.IsNaN(c.want) || found && math.Abs(x-c.want) > aimWidth {
			t.Errorf("%s: got %g, %v; want %g", name, x, found, c.want)
		}
	}
}

func TestAGuideProposesTheLastWholeNumberThatFits(t *testing.T) {
	for limit := 2.1; limit < 500; limit *= 1.7 {
		g, watched := guideOf(func(x float64) float64 { return x - limit - usualOffset })
		if x, _ := g.propose(watched, stretch{from: 1, to: 1000, step: 3, width: 1, isWhole: true}, 0); math.Round(x) != math.Floor(limit) {
			t.Errorf("got %g for a limit at %g", x, limit)
		}
	}
}

func TestAGuideLeavesAnExactSearchAloneAndGivesUp(t *testing.T) {
	g, watched := guideOf(func(x float64) float64 { return x - 10 })
	s := stretch{from: 0, to: 100, step: 1, width: 1e-3}
	g.courses[0].isExact = true
	if _, found := g.propose(watched, s, 0); found {
		t.Error("it guides an exact search")
	}
	g.courses[0].isExact = false
	for tries := range mostProposals + 1 {
		if _, found := g.propose(watched, s, 0); found != (tries < mostProposals) {
			t.Errorf("after %d tries, it proposes: %v", tries, found)
		}
	}
}
