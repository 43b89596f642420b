package e2e

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/cli/manifest"
	"github.com/sojourn-operator/sojourn/test/conformance"
)

const (
	web      = "flows: [{name: web, traffic: {poisson: {rate: 50/s}}}]"
	lateness = "objectives: [{name: late, delay: 100ms, maxProbability: 0.01}]"
)

func simpleQueue(name, rate string) string {
	return object("QueueProfile", name, "link: {rate: "+rate+"}, "+web+", "+lateness)
}

// slowQueue takes seconds to predict, and many more to advise on.
func slowQueue(name string, variant int) string {
	return object("QueueProfile", name, fmt.Sprintf(`link: {rate: 100000/s, buffer: 20000}, flows: [{name: a, traffic: {schedule:
  {steps: [{duration: 3s, rate: %d/s}, {duration: 3s, rate: 99000/s}]}}}], `, 101000+variant)+lateness)
}

func sameStatus[S any](t *testing.T, live json.RawMessage, offline string) {
	t.Helper()
	var got, want S
	must(t, errors.Join(json.Unmarshal(conformance.Lookup(live, "status"), &got), json.Unmarshal(conformance.Lookup([]byte(offline), "items.0.status"), &want)))
	isGeneration := func(p cmp.Path) bool { return p.Last().String() == ".ObservedGeneration" }
	if diff := cmp.Diff(want, got, cmpopts.IgnoreTypes(metav1.Time{}), cmp.FilterPath(isGeneration, cmp.Ignore())); diff != "" {
		t.Errorf("the cluster's status differs from analyze's:\n%s", diff)
	}
}

func TestConformanceCasesReachStatus(t *testing.T) {
	cases, err := conformance.Cases()
	cases = slices.DeleteFunc(cases, func(c conformance.Case) bool { return c.Before != nil })
	must(t, err)
	s := newSpace(t)
	for _, c := range cases {
		if strings.HasPrefix(c.Name, "everyday/") { // they take the same way to status as the verdicts, which have values to check
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			s, name := space{t, s.name}, c.Name[strings.Index(c.Name, "/")+1:]
			if output, err := s.try(c.Manifest, "apply", "-f", "-"); err != nil && c.IsBad() {
				must(t, containing(output, c.Names...))
				return
			} else if err != nil {
				t.Fatal(err)
			}
			var live json.RawMessage
			isSplit := strings.Contains(c.Manifest, "kind: PathSplit")
			s.eventually(func() error {
				var typed client.Object = &v1alpha1.QueueProfile{}
				if isSplit {
					typed = &v1alpha1.PathSplit{}
				}
				must(t, cluster.Client.Get(t.Context(), s.key(name), typed))
				live, err = json.Marshal(typed)
				if c.IsBad() {
					return containing(string(conformance.Lookup(live, "status.conditions.[Ready]")), append(c.Names, `"False"`)...)
				}
				return errors.Join(err, containing(string(live), "inputDigest"))
			})
			if c.IsBad() {
				return
			}
			must(t, c.Check(live))
			offline, _ := cluster.Run(t.Context(), c.Manifest, binary, "analyze", "-f", "-", "-o", "json") // over budget is an exit code too
			if isSplit {
				sameStatus[v1alpha1.PathSplitStatus](t, live, offline)
			} else {
				sameStatus[v1alpha1.QueueProfileStatus](t, live, offline)
			}
		})
	}
}

func TestFilesPassOfflineExactlyWhenTheClusterAcceptsThem(t *testing.T) {
	s := newSpace(t)
	state := func(name string) string { return "{name: " + name + ", rate: 1/s, meanDuration: 1s}" }
	outcomes := map[bool]int{}
	for _, spec := range []string{
		"link: {rate: 1/s}", "link: {rate: 100mbps}", "link: {rate: 100}", "link: {rate: 1 Gbit/s, propagationDelay: 5µs}", "link: {}",
		"link: {rate: 1/s}, linkRef: {name: a}", "link: {rate: 1/s, buffer: 1e3}", "link: {rate: 1/s, buffer: 1.5}", "link: {rate: 1/s, buffer: 10000001}",
		"link: {rate: 1/s, buffer: null}, flows: null", "link: {rate: 1/s}, horizon: 5", "link: {rate: 1/s}, horizon: 1d12h", "link: {rate: 1/s}, Horizon: 1s",
		"link: {markov: {states: [" + state("on") + "]}}", "link: {markov: {states: [" + state(`"on"`) + "]}}", "link: {markov: {states: [" + state("2024-01-01") + "]}}",
		"link: {markov: {states: [" + state("a") + ", " + state("a") + "]}}", "link: {markov: {states: [&a " + state("a") + ", {<<: *a, name: b}]}}",
		"link: {rate: 1/s}, objectives: [{name: a, delay: 1s}]", "link: {rate: 1/s}, objectives: [{name: a, maxLoss: 1e-6}]",
		`link: {rate: 1/s}, objectives: [{name: a, maxLoss: "0.1"}]`, "link: {rate: 1/s}, objectives: [{name: a, maxLoss: 0.1, deliveredOnly: yes}]",
		"link: {rate: 1/s}, flows: [{name: a, traffic: {poisson: {rate: 1/s}, size: {distribution: Erlang, mean: 1}}}]",
		"link: {rate: 1/s}, flows: [{name: a, traffic: {poisson: {rate: 1/s}, size: {distribution: Fixed, mean: 0}}}]",
		"link: {rate: 1/s}, flows: [{name: a, count: 100001, trafficRef: {name: a}}]", "link: {rate: 1/s}, flows: [null]",
		"link: {schedule: {steps: [" + strings.Repeat("{duration: 1s, rate: 1/s},", 10001) + "]}}",
		"link: {schedule: {steps: [" + strings.Repeat("{duration: 1s, rate: 1/s},", 10000) + "]}}",
	} {
		text := "# YAML\n" + object("QueueProfile", "a", spec)
		output, err := s.try(text, "create", "--dry-run=server", "-f", "-")
		offline := manifest.Read([]string{"-"}, strings.NewReader(text), "default").Errors
		if outcomes[err == nil]++; (err == nil) != (len(offline) == 0) {
			t.Errorf("%.200s: the cluster says %.300q, and analyze %.300v", spec, output, offline)
		}
	}
	if outcomes[true] < 5 || outcomes[false] < 5 {
		t.Errorf("the cases no longer cover both outcomes: %v", outcomes)
	}
	output, _ := s.try("# YAML\n"+object("LinkModel", "a", "rate: 100mbps"), "create", "-f", "-")
	must(t, containing(output, "100Mbit/s", "100MB/s"))
}

func TestStatusFollowsReferences(t *testing.T) {
	s := newSpace(t)
	s.apply(object("QueueProfile", "q", "linkRef: {name: link}, flows: [{name: a, trafficRef: {name: calls}}], "+lateness))
	missing := s.awaitQueue("q", "Ready", "MissingReference", `"link"`, `"calls"`)
	if len(missing.Status.Conditions) != 1 {
		t.Errorf("a missing reference is not a stall: %+v", missing.Status.Conditions)
	}
	expect := func(spare float64) {
		t.Helper()
		s.eventually(func() error {
			o := s.awaitQueue("q", "Ready", "Analyzed").Status.Objectives[0]
			if math.Abs(*o.Predicted/math.Exp(-spare/10)-1) > 1e-5 {
				return fmt.Errorf("predicted %g with %g/s to spare", *o.Predicted, spare)
			}
			return nil
		})
	}
	s.apply(object("LinkModel", "link", "rate: 100/s"), object("TrafficProfile", "calls", "poisson: {rate: 50/s}"))
	expect(50)
	must(t, containing(s.kubectl("get", "qp"), "WITHIN-BUDGET", "late", "0.00673795", "0.5 ", "QBD", "Exact"))
	s.await("link", &v1alpha1.LinkModel{}, "Ready", "Analyzed")
	s.await("calls", &v1alpha1.TrafficProfile{}, "Ready", "Analyzed")

	s.apply(object("TrafficProfile", "calls", "poisson: {rate: 80/s}"))
	expect(20)
	s.awaitEvent("BudgetBroken", `"late"`, "0.135", "0.01")

	s.kubectl("delete", "lm", "link")
	if status := s.awaitQueue("q", "Ready", "MissingReference", `"link"`).Status; status.Objectives != nil || status.Headroom != nil {
		t.Errorf("old predictions stand: %+v", status)
	}
	s.apply(object("LinkModel", "link", "rate: 200/s"))
	expect(120)
	s.awaitEvent("BudgetRecovered")
}

func TestNothingIsWrittenAtRestOrAfterARestart(t *testing.T) {
	s := newSpace(t)
	s.apply(simpleQueue("good", "100/s"), object("QueueProfile", "bad", "link: {rate: 1Mbit/s}, "+web),
		object("QueueProfile", "advised", "link: {rate: 55/s}, recommendDrop: {family: TailDrop}, objectives: [{name: m, meanDelay: 50ms}], "+web),
		object("LinkModel", "link", "rate: 1/s"), object("TrafficProfile", "calls", "poisson: {rate: 1/s}"),
		object("PathSplit", "split", "trafficRef: {name: calls}, paths: [{name: a, linkRef: {name: link}}, {name: b, link: {rate: 2/s}}]"))
	s.awaitQueue("bad", "Stalled", "InvalidSpec", "spec.flows[0]", "spec.link.rate", "size")
	s.awaitQueue("advised", "DropRecommended", "DropFunctionFound")
	s.kubectl("wait", "--for=jsonpath={.status.inputDigest}", "qp/good", "psplit/split")
	time.Sleep(500 * time.Millisecond)
	before := s.writes()
	s.kubectl("annotate", "sojourn", "--all", "unrelated=edit")
	withoutOperator(t)
	withOperator(t)
	time.Sleep(2 * time.Second)
	if after := s.writes(); after != before || before == 0 {
		t.Errorf("%d writes became %d", before, after)
	}
}

func TestSlowAnalysesStepAside(t *testing.T) {
	s := newSpace(t)
	s.apply(simpleQueue("q", "100/s"))
	s.awaitQueue("q", "Ready", "Analyzed")
	s.apply(slowQueue("q", 0))
	if status := s.awaitQueue("q", "Reconciling", "Analyzing").Status; status.Objectives != nil {
		t.Errorf("old predictions stand under a new generation: %+v", status)
	}
	s.apply(simpleQueue("cheap", "100/s"))
	s.awaitQueue("cheap", "Ready", "Analyzed")
	if status := s.awaitQueue("q", "Ready", "Analyzed").Status; status.Headroom != nil || len(status.Objectives) != 1 {
		t.Errorf("the predictions did not come before the advice: %+v", status)
	}
	s.apply(simpleQueue("q", "200/s"))
	s.steadily(func() error { return containing(s.kubectl("get", "qp", "q"), "QBD") })
}
