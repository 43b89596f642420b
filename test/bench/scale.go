package main

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/admission"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
)

// scale shows how the cost grows with a model.
func scale(table io.Writer) {
	fmt.Fprintln(table, "TEN TIMES THE\tTIME\tMEMORY ALLOCATED\tMETHOD")
	row := func(label, name string, grow func(*queue.Model)) {
		m := load(name)
		seconds, bytes, _ := solve(m)
		grow(m)
		grownSeconds, grownBytes, r := solve(m)
		fmt.Fprintf(table, "%s of %s\t%.1f times\t%.1f times\t%s\n", label, name, grownSeconds/seconds, grownBytes/bytes, r.Method.Name)
	}
	row("steps", "speed/gigabit-bursts", func(m *queue.Model) {
		m.Flows[0].Rate.Schedule.Steps = slices.Repeat(m.Flows[0].Rate.Schedule.Steps, 10)
	})
	for _, name := range []string{"speed/gigabit-bursts", "speed/hundred-cameras"} {
		row("buffer", name, func(m *queue.Model) { m.Link.Buffer *= 10 })
	}
	for _, name := range []string{"speed/hundred-cameras", "verdicts/talk-spurts", "verdicts/voice-beside-web"} {
		row("sources and link rate", name, func(m *queue.Model) {
			m.Link.Rate = m.Link.Rate.Scaled(10)
			for f := range m.Flows {
				m.Flows[f].Count *= 10
			}
		})
	}
	for _, name := range []string{"speed/gigabit-bursts", "speed/hundred-cameras", "verdicts/control-over-wifi"} {
		row("link and traffic rates", name, func(m *queue.Model) {
			m.Link.Rate = m.Link.Rate.Scaled(10)
			for f, flow := range m.Flows {
				m.Flows[f] = flow.Scaled(10)
			}
		})
	}
	fmt.Fprintf(table, "pods that a link has room for\t%.1f times\n", timeForRoom("500Mbit/s")/timeForRoom("50Mbit/s"))
}

func timeForRoom(rate v1alpha1.Rate) float64 {
	base, err := resolve.QueueProfile(&v1alpha1.QueueProfile{Spec: v1alpha1.QueueProfileSpec{
		Link: &v1alpha1.Link{Rate: rate, Buffer: 300}, Objectives: []v1alpha1.Objective{{Delay: "25ms", MaxProbability: new(1e-3)}},
	}}, nil)
	check(err)
	camera := &v1alpha1.TrafficProfile{Spec: v1alpha1.TrafficProfileSpec{Traffic: v1alpha1.Traffic{
		Periodic: &v1alpha1.Periodic{Period: "40ms"}, Batch: &v1alpha1.Batch{Pattern: []int32{36, 12, 12, 12, 12, 12, 12, 12, 12, 12}},
		Size: &v1alpha1.Size{Distribution: v1alpha1.Fixed, Mean: 1400},
	}}}
	ledger := &admission.Ledger{Base: base, Profiles: map[admission.Key]*v1alpha1.TrafficProfile{{}: camera}, Predict: evaluate.Predict}
	return best(func() {
		_, err := ledger.Rooms(context.Background(), nil)
		check(err)
	})
}
