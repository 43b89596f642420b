package evaluate

import (
	"context"
	"fmt"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/advice"
	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
	"github.com/sojourn-operator/sojourn/internal/budget/tc"
)

// lines returns those that build a model's link, or "" if Linux cannot.
func lines(m *queue.Model, wire tc.Wire) string {
	if tree := tc.Build(m, wire); tree != nil && wire.Bits {
		return tree.Lines()
	}
	return ""
}

// arguments returns the tc of a drop function.
func arguments(m *queue.Model, wire tc.Wire) string {
	if tree := tc.Build(m, wire); tree != nil && (wire.Bits || m.Link.Burst == 0) {
		return tree.Arguments()
	}
	return ""
}

// method returns the result's, with what it assumes of the wire.
func (p *Prediction) method() queue.Method {
	if !p.Model.HasTCP(queue.AllClasses) || !p.Link.Bits || p.Link.Servers > 1 {
		return p.Result.Method
	}
	return p.Result.Method.With(queue.Method{Note: "this is for the tree in status.tc, which cuts TCP's offload packets up: one that does not has longer delays"})
}

// Ethernet's preamble, checksum and gap cost ethernetOverhead bytes a packet. Leaving them out is worth a warning past noticed of the load.
const ethernetOverhead, noticed = 24, 0.05

// wireWarnings takes the work that each flow sends a second.
func (p *Prediction) wireWarnings(work []float64, total float64) []string {
	var packets float64
	for f, flow := range p.Model.Flows {
		packets += work[f] / flow.Size.Mean()
	}
	if more := 8 * ethernetOverhead * packets / total; p.Link.Bits && !p.Link.HasOverhead && more > noticed {
		return []string{fmt.Sprintf("the link has no overhead, and Ethernet's %d bytes a packet would add %.0f%% to the load: set overhead: %[1]d, or 0 if the sizes already count it", ethernetOverhead, 100*more)}
	}
	return nil
}

// linuxSetting returns nil if Linux has none that meets every objective.
func (p *Prediction) linuxSetting(ctx context.Context, found advice.DropAdvice) (*v1alpha1.LinuxSetting, error) {
	var mtu float64
	if p.Link.Bits {
		mtu = 8 * float64(p.Link.MTU)
	}
	best, err := advice.RecommendLinux(ctx, &p.Model, p.dropOptions(), found, mtu)
	if best == nil {
		return nil, err
	}
	m, link := best.Model, withClassesNamed(p.Link, len(best.Model.Link.Classes))
	status := &v1alpha1.LinuxSetting{
		Objectives: p.outcomes(best.Result), Utilization: number(best.Result.Carried(m)), Method: methodStatus(best.Result.Method), TC: lines(m, link.Wire),
	}
	status.Qdisc, status.Buffer = holdingSpec(&m.Link)
	for class, name := range link.ClassNames {
		own := v1alpha1.Class{Name: name, DSCP: dscpSpec(link.DSCP[class])}
		own.Qdisc, own.Buffer = holdingSpec(m.Link.For(class))
		status.Classes = append(status.Classes, own)
	}
	for f := 0; f < len(m.Flows) && link.ClassNames != nil; f++ {
		status.Flows = append(status.Flows, v1alpha1.FlowClass{Name: p.FlowNames[f], Class: link.ClassNames[m.Flows[f].Class]})
	}
	return status, err
}

func holdingSpec(link *queue.Link) (*v1alpha1.Qdisc, int32) {
	if link.Qdisc != nil {
		return resolve.QdiscSpec(link.Qdisc)
	}
	return nil, int32(link.Buffer)
}

func dscpSpec(dscp int) *int32 {
	if dscp == tc.NoDSCP {
		return nil
	}
	return new(int32(dscp))
}

// withClassesNamed returns a link with a name for each of some classes, and a code point for all but the last. It keeps those that it has.
func withClassesNamed(link resolve.Link, classes int) resolve.Link {
	for class := len(link.ClassNames); class < classes; class++ {
		name := fmt.Sprint("urgent-", class+1)
		if class == classes-1 {
			name = "bulk"
		} else if classes == 2 {
			name = "urgent"
		}
		link.ClassNames, link.DSCP = append(link.ClassNames, name), append(link.DSCP, tc.NoDSCP)
	}
	// These are EF, AF41, AF31, AF21, AF11, and then class selectors (RFC 4594).
	free := slices.DeleteFunc([]int{46, 34, 26, 18, 10, 40, 32, 24}, func(dscp int) bool { return slices.Contains(link.DSCP, dscp) })
	link.DSCP = slices.Clone(link.DSCP)
	for class := range max(0, classes-1) {
		if link.DSCP[class] == tc.NoDSCP {
			link.DSCP[class], free = free[0], free[1:]
		}
	}
	return link
}
