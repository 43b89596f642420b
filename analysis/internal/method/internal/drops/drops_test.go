package drops

import (
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

func TestFirstAndFullAgreeWithTheDropChance(t *testing.T) {
	ramp := func(from, to float64) queue.Drop {
		return queue.Drop{Points: []queue.DropPoint{{QueueLength: 3, Probability: from}, {QueueLength: 8, Probability: to}}}
	}
	for _, link := range []queue.Link{{}, {Buffer: 5}, {Drop: ramp(0, 0)}, {Drop: ramp(0, 1)}, {Drop: ramp(0.1, 0.5)}, {Buffer: 2, Drop: ramp(0, 1)}, {Buffer: 6, Drop: ramp(1, 0)}} {
		first, full := Never, Never
		for n := 20; n >= 0; n-- {
			if link.DropChance(n) > 0 {
				first = n
			}
			if link.DropChance(n) == 1 {
				full = n
			}
		}
		if First(&link) != first || Full(&link) != full {
			t.Errorf("%+v: got %d and %d, want %d and %d", link, First(&link), Full(&link), first, full)
		}
	}
}
