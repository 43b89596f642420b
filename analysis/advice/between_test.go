package advice

import (
	"maps"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/internal/testkit"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

func TestOnlyFlowsThatDifferInPaceArePaired(t *testing.T) {
	poisson := func(rate float64) queue.Flow { return testkit.Poisson(rate, queue.Fixed(1)) }
	periodic := func(period float64) queue.Flow { return queue.Flow{Count: 3, Period: period, Size: queue.Fixed(1)} }
	tcp := func(roundTrip float64, isReno bool) queue.Flow {
		return queue.Flow{Count: 1, TCP: &queue.TCP{RoundTrip: roundTrip, Reno: isReno}, Size: queue.Fixed(1)}
	}
	batched, lower := poisson(2), poisson(2)
	batched.Batch.Mean, lower.Class = 5, 1
	three := []queue.Flow{periodic(1), periodic(2), periodic(3)}
	for name, c := range map[string]struct {
		model queue.Model
		want  map[int]pair
	}{
		"rates":          {queue.Model{Flows: []queue.Flow{poisson(2), poisson(4), poisson(1), poisson(3)}}, map[int]pair{0: {2, 1}, 3: {2, 1}}},
		"periods":        {queue.Model{Flows: three}, map[int]pair{1: {0, 2}}},
		"round trips":    {queue.Model{Flows: []queue.Flow{tcp(1, false), tcp(2, false), tcp(3, false), tcp(4, true)}}, map[int]pair{1: {0, 2}}},
		"equal to ends":  {queue.Model{Flows: []queue.Flow{poisson(1), poisson(1), poisson(2), poisson(2)}}, nil},
		"other kinds":    {queue.Model{Flows: []queue.Flow{poisson(1), periodic(2), batched, lower, poisson(3)}}, nil},
		"in step":        {queue.Model{Flows: three, Link: queue.Link{Synced: true}}, nil},
		"own throughput": {queue.Model{Flows: three, Objectives: []queue.Objective{{Metric: queue.Throughput, Flow: 1}}}, nil},
	} {
		var flows []int
		for f := range c.model.Flows {
			flows = append(flows, f)
		}
		if got := pairsAround(&c.model, flows); !maps.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestAFlowBetweenTwoGetsTheLesserRoom(t *testing.T) {
	for name, c := range map[string]struct {
		a, b      room
		perSource float64
		// want is -1 if the flow needs a search of its own.
		want int
	}{
		"by work":             {room{100, 1}, room{49, 2}, 1.5, 65},
		"as many as both":     {room{3, 1}, room{3, 1.3}, 1.1, 3},
		"no room":             {room{0, 1}, room{0, 9}, 4, 0},
		"connections":         {room{60, 1}, room{58, 1}, 1, 58},
		"within one source":   {room{10, 1}, room{7, 1.3}, 1.1, 8},
		"one end far coarser": {room{100, 1}, room{0, 200}, 10, -1},
		"rooms that disagree": {room{100, 1}, room{40, 2}, 1.5, -1},
	} {
		got, found := addedBetween(c.a, c.b, c.perSource)
		if found != (c.want >= 0) || found && got != c.want {
			t.Errorf("%s: got %d, %v; want %d", name, got, found, c.want)
		}
	}
}
