// Package tc writes the arguments that make Linux queue as a link does.
package tc

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// lateTimer is the time for which htb may save up, so that a late timer does not slow the link.
const lateTimer = 200e-6

// Arguments returns those of one qdisc for a FIFO link, lines for tc -batch that build a tree on $DEV for classes
// or a bucket, and nothing for several servers. Class k, from 1, takes the packets whose priority is the class ID 1:k.
// Every queue must have a buffer. bits says whether the rates are in bits.
func Arguments(m *queue.Model, bits bool) string {
	link, classes := &m.Link, len(m.Link.Classes)
	leaf := func(class int) string {
		own := *link.For(class)
		if link.Burst > 0 { // none of its packets is ever being sent
			own.Buffer, own.Drop.Points = own.Buffer+1, slices.Clone(own.Drop.Points)
			for i := range own.Drop.Points {
				own.Drop.Points[i].QueueLength++
			}
		}
		return qdisc(own, packetBytes(m, class, bits), m.Capacity())
	}
	var lines []string
	add := func(object, format string, values ...any) {
		lines = append(lines, object+" add dev $DEV "+fmt.Sprintf(format, values...))
	}
	parent, rate := "root", fmt.Sprintf("%.0fbit", max(8, link.Rate.Constant))
	switch {
	case link.Servers > 1, link.Burst > 0 && !bits:
		return ""
	case link.Burst > 0:
		// The limit is that of the qdisc which the next line replaces.
		add("qdisc", "root handle 9: tbf rate %s burst %.0f limit 1", rate, min(math.Ceil(link.Burst/8), math.MaxUint32))
		parent = "parent 9:1"
	case classes == 0:
		return leaf(0)
	}
	switch {
	case classes == 0:
		add("qdisc", "%s %s", parent, leaf(0))
	case link.Burst == 0 && bits && link.Rate.IsConstant():
		// With next to no rate of its own, each class borrows all that it sends, and htb lends in strict priority.
		burst := max(1, math.Round(lateTimer*link.Rate.Constant/8))
		add("qdisc", "root handle 1: htb default %d", classes)
		add("class", "parent 1: classid 1:10 htb rate %s burst %.0f cburst %.0f quantum 1514", rate, burst, burst)
		for class := range classes {
			add("class", "parent 1:10 classid 1:%d htb rate 8bit burst 1 ceil %s cburst %.0f prio %d quantum 1514", class+1, rate, burst, class)
		}
	default:
		add("qdisc", "%s handle 1: prio bands %d priomap%s", parent, classes, strings.Repeat(fmt.Sprint(" ", classes-1), 16))
	}
	for class := range classes {
		add("qdisc", "parent 1:%d %s", class+1, leaf(class))
	}
	return strings.Join(lines, "\n")
}

// packetBytes returns a class's mean size, or zero if sizes are not in bytes.
func packetBytes(m *queue.Model, class int, bits bool) int {
	var packets, work float64
	offered, _ := m.OfferedWork()
	for f, flow := range m.Flows {
		if flow.Class == class && flow.TCP != nil && bits { // its packets are most of the queue
			return int(math.Ceil(flow.Size.Mean() / 8))
		} else if flow.Class == class {
			packets, work = packets+offered[f]/flow.Size.Mean(), work+offered[f]
		}
	}
	if !bits || work == 0 {
		return 0
	}
	return max(1, int(math.Round(work/packets/8)))
}
