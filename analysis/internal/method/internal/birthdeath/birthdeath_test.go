package birthdeath

import (
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/phases"
	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Under overload the law is found from a pivot in the middle of the ramp, and is still a product of ratios.
func TestOnePhaseIsAProductOfRatios(t *testing.T) {
	m := testkit.MM1(1.5)
	m.Link.Drop.Points = []queue.DropPoint{{QueueLength: 40}, {QueueLength: 100, Probability: 1}}
	j := testkit.Job(t, m)
	a, _ := phases.Exact(j, 1) // one phase always fits
	chain, rates := LinkChain(m)
	s, err := Stationary(j, NewGenerator(a, nil, NewServer(chain, rates, m.Flows[0].Size), 1, &m.Link), 1.5, 1)
	if err != nil {
		t.Fatal(err)
	}
	law, err := s.Law()
	if err != nil {
		t.Fatal(err)
	}
	for n := range 90 {
		testkit.Near(t, "a ratio", law.Level(n+1)/law.Level(n), 1.5*(1-m.Link.DropChance(n)), 1e-10)
	}
}
