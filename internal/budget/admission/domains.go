package admission

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"k8s.io/utils/ptr"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
)

// Load is the pods that count on one copy of a link.
type Load struct {
	Counts Counts
	// Rate is the copy's own, or zero for the spec's.
	Rate float64
	// Queue is the link with those pods.
	Queue *resolve.Queue
	// domain is nil unless there is a topologyKey, and a node that has it.
	domain *v1alpha1.DomainStatus
}

// A status lists listedDomains. It finds them among analysedLoads different ones.
const listedDomains, analysedLoads = 10, 64

// Loads returns those of the domains that may be the most strained, with the digest of all that a status rests on.
// With no topologyKey, or no domain, there is one. Its error is why the queue cannot be analysed.
func (c *Census) Loads() (loads []Load, digest string, err error) {
	if c.Problem != nil {
		return nil, "", c.Problem
	}
	loads = c.busiest()
	if loads == nil {
		loads = []Load{{}}
	}
	queues, inputs := map[string]*resolve.Queue{}, []string{}
	for i, load := range loads {
		name := fmt.Sprint(load.Rate, load.Counts)
		if queues[name] == nil {
			queues[name], err = c.Ledger.At(load.Rate).Queue(load.Counts)
			if err != nil {
				return nil, "", err
			}
			inputs = append(inputs, c.Ledger.Digest(queues[name]))
		}
		loads[i].Queue = queues[name]
		if load.domain != nil {
			inputs = append(inputs, load.domain.Name, name)
		}
	}
	if len(inputs) == 1 {
		return loads, inputs[0], nil
	}
	return loads, evaluate.Digest(inputs), nil
}

// busiest returns the first few loads by utilization, and each other that is no part of one before it on as slow a link.
// It leaves out the passing pods, which are about to be in one domain only.
func (c *Census) busiest() (loads []Load) {
	work := map[Traffic]float64{}
	for key := range CountsOf(c.Admitted) {
		if q, err := c.Ledger.Queue(Counts{key: 1}); err == nil {
			flow := q.Model.Flows[len(q.Model.Flows)-1]
			work[key] = flow.MeanPacketRate(0) * flow.Size.Mean()
		}
	}
	domains, busy := filter(newLayout(c).domains, func(d *domain) bool { return d.closed == "" }), map[*domain]float64{}
	for _, d := range domains {
		d.counts = d.counts.Minus(d.passing)
		for _, key := range d.counts.Keys() {
			busy[d] += float64(d.counts[key]) * work[key] / cmp.Or(d.rate, 1)
		}
	}
	slices.SortStableFunc(domains, func(a, b *domain) int {
		return cmp.Or(cmp.Compare(busy[b], busy[a]), b.counts.total()-a.counts.total(), cmp.Compare(a.rate, b.rate))
	})
	for _, d := range domains {
		isImplied := slices.ContainsFunc(loads, func(l Load) bool { return d.counts.within(l.Counts) && d.rate >= l.Rate })
		if len(loads) >= analysedLoads || len(loads) >= listedDomains && isImplied {
			continue
		}
		load := Load{Counts: d.counts, Rate: d.rate}
		if TopologyKey(c.Profile) != "" {
			load.domain = &v1alpha1.DomainStatus{Name: d.name, AdmittedPods: int32(d.counts.total())}
		}
		if d.rate > 0 {
			load.domain.Rate = &d.rate
		}
		loads = append(loads, load)
	}
	return loads
}

// ClosedNodes returns the first few nodes whose rateLabel cannot be read.
func (c *Census) ClosedNodes() (nodes []v1alpha1.ClosedNode) {
	if TopologyKey(c.Profile) == "" || c.Profile.Spec.Admission.RateLabel == "" {
		return nil
	}
	closed := c.layoutOf(nil).closed
	for _, name := range slices.Sorted(maps.Keys(closed))[:min(len(closed), listedDomains)] {
		nodes = append(nodes, v1alpha1.ClosedNode{Name: name, Message: closed[name]})
	}
	return nodes
}

// Strained returns the worst of some loads, with the status of the most strained domains.
func (l *Ledger) Strained(ctx context.Context, loads []Load) (worst Load, domains []v1alpha1.DomainStatus, err error) {
	if loads[0].domain == nil {
		return loads[0], nil, nil
	}
	strains, byName := map[string]float64{}, map[string]Load{}
	for _, load := range loads {
		verdictOnly := *load.Queue
		verdictOnly.VerdictOnly = true
		prediction, err := l.Predict(ctx, &verdictOnly)
		if err != nil {
			return Load{}, nil, err
		}
		d, status := *load.domain, prediction.Status()
		d.Utilization, d.WorstObjective, d.WithinBudget = status.Utilization, status.WorstObjective, prediction.Meets()
		domains, strains[d.Name], byName[d.Name] = append(domains, d), rankOf(prediction), load
	}
	slices.SortStableFunc(domains, func(a, b v1alpha1.DomainStatus) int {
		return cmp.Or(cmp.Compare(strains[b.Name], strains[a.Name]), cmp.Compare(ptr.Deref(b.Utilization, 0), ptr.Deref(a.Utilization, 0)))
	})
	return byName[domains[0].Name], domains[:min(len(domains), listedDomains)], nil
}

// rankOf returns a strain by which to order domains. A verdict stops as soon as its error fits, so for one that is met
// the error is left out. So is an objective of which a plain simulation saw no miss, as its bound is all error.
func rankOf(p *evaluate.Prediction) float64 {
	if !p.Meets() {
		return p.Strain()
	}
	worst := math.Inf(-1)
	for i, o := range p.Model.Objectives {
		v := p.Result.Objectives[i]
		if isUnseen := v.AtMost && v.Method.Name == "Simulation"; !isUnseen && v.Held(o) > 0 {
			worst = max(worst, math.Log(v.Held(o)/o.Limit))
		}
	}
	return min(worst, 0)
}
