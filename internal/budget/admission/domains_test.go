package admission

import (
	"fmt"
	"slices"
	"testing"

	corev1 "k8s.io/api/core/v1"

	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
)

func TestEachDomainHasItsOwnBudget(t *testing.T) {
	play(t, map[string]func(*world){
		"a pod counts everywhere until it is bound, and the next waits for that": func(w *world) {
			w.addNodes("a", "b", "c")
			w.add("first second", sends("large"))
			w.releases("first")
			w.tells("second", "nothing")
			if w.last.Passing != 1 {
				w.Errorf("%d pods are passing", w.last.Passing)
			}
			w.pod("first").Spec.NodeName = "b"
			w.releases("second")
			w.mayGo("second", "a c new")
		},
		"a DaemonSet, and a node that comes": func(w *world) {
			w.addNodes("a")
			w.add("x y", on("a"), sends("medium"))
			w.add("on-a", of(DaemonSet, "agent"), pinned("a"))
			w.add("on-b", of(DaemonSet, "agent"), pinned("b"))
			w.releases("")
			w.tells("on-a", "no kubernetes.io/hostname that this pod can run in has room")
			w.addNodes("b")
			w.releases("on-b")
			if w.last.Releases[0].Affinity != nil {
				w.Error("it was narrowed")
			}
		},
		"a relabelled node takes its pods along": func(w *world) {
			w.addNodes("a", "b")
			w.add("x", on("a"), sends("large"))
			w.add("y", on("b"), sends("large"))
			w.nodes[1].Labels[corev1.LabelHostname] = "a"
			w.add("z")
			w.releases("")
			w.tells("z", "already admitted")
		},
		"a replacement keeps its node's room": func(w *world) {
			w.addNodes("a", "b")
			w.intents["web"] = Intent{Pods: 1}
			w.add("other", on("a"), sends("large"))
			w.add("web-0", on("b"), sends("large"), of(StatefulSet, "web"))
			w.add("waiter", sends("large"))
			w.releases("")
			w.remove("web-0")
			w.changeLeader()
			w.releases("")
			w.add("web-0", sends("large"), of(StatefulSet, "web"))
			w.releases("web-0")
			w.mayGo("web-0", "b new")
		},
		"a drained node's pod goes first elsewhere": func(w *world) {
			w.addNodes("a")
			w.add("web-0", on("a"), sends("large"), revised("web", "a"))
			w.add("waiter", sends("large"))
			w.releases("")
			w.nodes[0].Spec.Unschedulable = true
			w.addNodes("b")
			w.remove("web-0")
			w.add("web-1", sends("large"), revised("web", "a"))
			w.releases("web-1")
		},
	})
}

func TestTheStatusIsThatOfTheWorstDomain(t *testing.T) {
	w := newWorld(t)
	for i := range 30 {
		w.addNodes(fmt.Sprint("n", i))
		w.add(fmt.Sprint("a", i, " b", i), on(fmt.Sprint("n", i)))
	}
	w.add("large", on("n17"), sends("large"))
	c := w.census()
	loads, digest, _ := c.Loads()
	worst, domains, err := c.Ledger.Strained(t.Context(), loads)
	if err != nil || len(domains) != listedDomains || domains[0].Name != "n17" || domains[0].AdmittedPods != 3 || domains[0].WithinBudget || !domains[1].WithinBudget || len(worst.Counts.Keys()) != 2 {
		t.Errorf("got %v, %+v and %v", worst.Counts, domains, err)
	}
	w.pod("large").Spec.NodeName = "n18"
	if _, moved, _ := w.census().Loads(); moved == digest {
		t.Error("the digest does not follow the domains")
	}
}

func TestDomainsThatAreMetAreNotRankedByTheirErrors(t *testing.T) {
	simulated := queue.Method{Name: "Simulation", Kind: queue.Simulated}
	q := &resolve.Queue{Model: queue.Model{Objectives: []queue.Objective{{Metric: queue.Loss, Limit: 0.05}}}}
	fromBest := []queue.Prediction{
		{Value: 0.049, AtMost: true, Method: simulated},
		{Value: 0.001, Error: 0.045, Method: simulated},
		{Value: 0.03, Error: 0.005, Method: simulated},
		{Value: 0.02, Error: 0.04, Method: simulated},
		{Value: 0.1, Error: 0.01, Method: simulated},
	}
	var ranks []float64
	for _, v := range fromBest {
		ranks = append(ranks, rankOf(&evaluate.Prediction{Queue: q, Result: &queue.Result{Objectives: []queue.Prediction{v}}}))
	}
	if !slices.IsSorted(ranks) || len(slices.Compact(ranks)) != len(fromBest) {
		t.Errorf("got %v", ranks)
	}
}

const rateLabel = "example.com/uplink"

func (w *world) labelRates(values ...string) {
	w.profile.Spec.Admission.RateLabel = rateLabel
	for i, value := range values {
		w.nodes[i].Labels[rateLabel] = value
	}
}

func TestANodesLabelGivesItsRate(t *testing.T) {
	play(t, map[string]func(*world){
		"each node fills by its own": func(w *world) {
			w.addNodes("a", "b", "c")
			w.labelRates("120pps", "70pps")
			w.add("p0 p1 p2 p3 p4 p5 p6 p7 p8 p9 p10 p11 p12")
			w.schedule()
			w.runs("a:6 b:1 c:4")
			c := w.census()
			loads, _, _ := c.Loads()
			_, domains, err := c.Ledger.Strained(w.Context(), loads)
			if err != nil || len(domains) != 3 || !domains[0].WithinBudget || *domains[0].Rate+*domains[1].Rate+*domains[2].Rate != 290 {
				w.Errorf("got %+v and %v", domains, err)
			}
		},
		"one that cannot be read closes that node alone": func(w *world) {
			w.addNodes("a", "b", "c")
			w.labelRates("fast", "10Gbps")
			w.add("p0 p1 p2 p3 p4")
			w.add("on-a", pinned("a"))
			w.schedule()
			w.runs("a:0 b:0 c:4")
			w.tells("on-a", ReasonNodeClosed, `node "a"`, "120pps")
			says(w.T, fmt.Sprint(w.census().ClosedNodes()), `"fast"`, `"10Gbps"`, "!{c ")
		},
		"in a site too, which has the rate of its slowest other node": func(w *world) {
			w.addNodes("a1", "a2", "a3")
			w.profile.Spec.Admission.TopologyKey = "zone"
			w.labelRates("fast", "200pps", "120pps")
			w.add("p0 p1 p2 p3 p4 p5 p6")
			w.schedule()
			w.runs("a1:0 a2:6 a3:0")
		},
		"a replacement keeps its place on a node that has closed": func(w *world) {
			w.addNodes("a")
			w.add("web-0", on("a"), revised("web", "a"))
			w.releases("")
			w.labelRates("fast")
			w.remove("web-0")
			w.add("web-1", revised("web", "a"))
			w.schedule()
			w.runs("a:1")
		},
		"a pod that only fast nodes have room for is kept from slow ones to come": func(w *world) {
			w.addNodes("a", "b")
			w.labelRates("120pps")
			w.add("pod", sends("huge"))
			w.releases("pod")
			w.addNodes("c")
			w.nodes[2].Labels[rateLabel] = "120pps"
			w.mayGo("pod", "a c")
		},
	})
}
