package remedy

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"k8s.io/utils/ptr"

	"github.com/sojourn-operator/sojourn/analysis/advice"
	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
)

// missed returns the objectives that are not met.
func (f *finder) missed() (missed []queue.Objective) {
	for i, o := range f.Prediction.Model.Objectives {
		if !f.Prediction.Result.Objectives[i].Meets(o) {
			missed = append(missed, o)
		}
	}
	return missed
}

// deadlineOf returns the time that an objective allows. One on something else is the least urgent.
func deadlineOf(o queue.Objective) float64 {
	switch o.Metric {
	case queue.Late, queue.LateDelivered:
		return o.Delay
	case queue.MeanDelay:
		return o.Limit
	}
	return math.Inf(1)
}

// flowsOf returns those that some objectives name, in order.
func flowsOf(objectives []queue.Objective) (flows []int) {
	for _, o := range objectives {
		if o.Flow != queue.AllFlows {
			flows = append(flows, o.Flow)
		}
	}
	slices.Sort(flows)
	return slices.Compact(flows)
}

// named lists some flows for a sentence.
func (f *finder) named(flows []int) string {
	const most = 4
	var names []string
	for _, flow := range flows[:min(len(flows), most)] {
		names = append(names, fmt.Sprintf("%q", f.Prediction.FlowNames[flow]))
	}
	switch {
	case len(flows) == 1:
		return "flow " + names[0]
	case len(flows) > most:
		names = append(names, fmt.Sprint(len(flows)-most, " more"))
	}
	last := len(names) - 1
	return "flows " + strings.Join(names[:last], ", ") + " and " + names[last]
}

func (f *finder) guess(p proposal) bool {
	p.isGuess, p.requeues = true, true
	return f.offer(p)
}

// priority proposes to serve the flows whose objectives are missed ahead of the others.
func (f *finder) priority() {
	m, missed := &f.Prediction.Model, f.missed()
	late := flowsOf(missed)
	if late == nil || m.Link.Servers > 0 || m.Link.HasReplicas() {
		return
	}
	highest := len(m.Link.Classes)
	for _, flow := range late {
		highest = min(highest, m.Flows[flow].Class)
	}
	for class := highest - 1; class >= 0; class-- {
		if f.guess(f.moveUp(late, class)) {
			return
		}
	}
	// Flows with as short a deadline go along, since they could not wait behind these.
	longest := deadlineOf(slices.MaxFunc(missed, func(a, b queue.Objective) int { return cmp.Compare(deadlineOf(a), deadlineOf(b)) }))
	asUrgent := flowsOf(slices.DeleteFunc(slices.Clone(m.Objectives), func(o queue.Objective) bool { return deadlineOf(o) > longest }))
	for _, flows := range slices.CompactFunc([][]int{late, asUrgent}, slices.Equal) {
		if highest == 0 && len(flows) < len(m.Flows) && len(m.Link.Classes) < mostClasses && f.guess(f.addClass(flows)) {
			return
		}
	}
}

func (f *finder) moveUp(flows []int, class int) proposal {
	name := f.Prediction.Link.ClassNames[class]
	return f.editSpec(fmt.Sprintf("Move %s up to class %q.", f.named(flows), name), func(spec *v1alpha1.QueueProfileSpec) {
		for _, flow := range flows {
			spec.Flows[flow].Class = name
		}
	})
}

// A link has at most mostClasses. The code point expedited is the usual one for urgent traffic (RFC 3246).
const mostClasses, expedited = 8, 46

// addClass puts some flows in a new class above the others.
func (f *finder) addClass(flows []int) proposal {
	resolved := &f.Prediction.Link
	class := v1alpha1.Class{Name: "urgent"}
	for n := 2; slices.Contains(resolved.ClassNames, class.Name); n++ {
		class.Name = fmt.Sprint("urgent-", n)
	}
	if resolved.Bits && !slices.Contains(resolved.DSCP, expedited) {
		class.DSCP = new(int32(expedited))
	}
	link, name := f.link()
	message := fmt.Sprintf("Put %s in a priority class above the other traffic.", f.named(flows))
	if f.Profile.Spec.LinkRef != nil { // a patch has one target, and the flows are in the profile
		message += fmt.Sprintf(" The profile gets its own copy of %s for that.", name)
	}
	return f.editSpec(message, func(spec *v1alpha1.QueueProfileSpec) {
		spec.Link, spec.LinkRef = link.DeepCopy(), nil
		spec.Link.Classes = new(append([]v1alpha1.Class{class}, ptr.Deref(link.Classes, []v1alpha1.Class{{Name: "bulk"}})...))
		for _, flow := range flows {
			spec.Flows[flow].Class = class.Name
		}
	})
}

// lateClass returns the one class whose objectives are missed. It is AllClasses on a link that has none.
func (f *finder) lateClass() (class int, found bool) {
	m := &f.Prediction.Model
	var classes []int
	for _, o := range f.missed() {
		classes = append(classes, m.ClassOf(o))
	}
	classes = slices.Compact(classes)
	return classes[0], len(classes) == 1 && (classes[0] != queue.AllClasses || len(m.Link.Classes) == 0)
}

// nameOf returns how a sentence names a class, or the link for AllClasses.
func (f *finder) nameOf(class int) string {
	if class != queue.AllClasses {
		return fmt.Sprintf("class %q", f.Prediction.Link.ClassNames[class])
	}
	_, name := f.link()
	return name
}

// editQueue proposes a change to how a link, or one of its classes, holds its packets.
func (f *finder) editQueue(class int, message string, edit func(*v1alpha1.Class)) proposal {
	return f.editLink(message, func(link *v1alpha1.Link) {
		if class != queue.AllClasses {
			edit(&(*link.Classes)[class])
			return
		}
		own := v1alpha1.Class{Buffer: link.Buffer, Drop: link.Drop, Qdisc: link.Qdisc}
		edit(&own)
		link.Buffer, link.Drop, link.Qdisc = own.Buffer, own.Drop, own.Qdisc
	})
}

// fairQueue proposes a qdisc that gives each flow a queue of its own.
func (f *finder) fairQueue() {
	m := &f.Prediction.Model
	class, found := f.lateClass()
	var sources int
	for _, flow := range m.Flows {
		if class == queue.AllClasses || flow.Class == class {
			sources += flow.Count
		}
	}
	// It serves the same work in another order. That can help some flows against others, and it keeps TCP's queue short.
	if !found || !f.Prediction.Link.Bits || !m.HasTCP(class) && (sources < 2 || flowsOf(f.missed()) == nil) {
		return
	}
	run := func(name string, edit func(*v1alpha1.Class)) bool {
		return f.guess(f.editQueue(class, fmt.Sprintf("Run %s on %s, which gives each flow a queue of its own.", name, f.nameOf(class)), edit))
	}
	present := m.Link.For(class).Qdisc
	f.lastSketch = f.Prediction
	if present == nil || present.Discipline != queue.FQCoDel {
		if run("fq_codel", func(own *v1alpha1.Class) { own.Drop, own.Qdisc = nil, &v1alpha1.Qdisc{FQCoDel: &v1alpha1.FQCoDel{}} }) {
			return
		}
	}
	if (present == nil || present.Discipline != queue.Cake) && mayMeetWithoutCollisions(f.lastSketch) {
		run("cake", func(own *v1alpha1.Class) {
			own.Buffer, own.Drop, own.Qdisc = 0, nil, &v1alpha1.Qdisc{Cake: &v1alpha1.Cake{}}
		})
	}
}

// mayMeetWithoutCollisions reports whether cake could help. It is much like fq_codel, but its hash all but never collides.
func mayMeetWithoutCollisions(p *evaluate.Prediction) bool {
	for i, o := range p.Model.Objectives {
		if v := p.Result.Objectives[i]; v.Held(o)-v.Collisions-v.Error > o.Limit {
			return false
		}
	}
	return true
}

// otherBuffer proposes a longer buffer against drops, or a shorter one against delay.
func (f *finder) otherBuffer() {
	q := f.Prediction
	class, found := f.lateClass()
	if !found {
		return
	}
	var buffer int
	buffer, f.err = advice.FindBuffer(f.ctx, &q.Model, q.Method, q.Result, class)
	if buffer == 0 {
		return
	}
	message := fmt.Sprintf("Give %s a buffer of %d packets.", f.nameOf(class), buffer)
	if present := q.Model.Link.For(class).Buffer; present > 0 {
		message = fmt.Sprintf("Change the buffer of %s from %d to %d packets.", f.nameOf(class), present, buffer)
	}
	p := f.editQueue(class, message, func(own *v1alpha1.Class) { own.Buffer = int32(buffer) })
	p.requeues = true
	f.offer(p)
}
