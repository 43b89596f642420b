package main

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn-operator/sojourn/test/conformance"
)

// The trace is 1 Mbit/s: a packet of 1250 bytes every 10 ms.
func steadyTrace(t *testing.T) string {
	var rows strings.Builder
	for i := range 200 {
		fmt.Fprintf(&rows, "%.2f,1250\n", float64(i)/100)
	}
	return write(t, filepath.Join(t.TempDir(), "trace.csv"), rows.String())
}

func TestReplayHonoursCountOrSaysWhatItLeftOut(t *testing.T) {
	trace := steadyTrace(t)
	replay := func(spec string, args ...string) outcome {
		return sojourn(t.Context(), spec, append([]string{"replay", "-f", "-", "--trace", trace, "-o", "json"}, args...)...)
	}
	profile := func(count int, traffic string) string {
		return object("QueueProfile", "q", fmt.Sprintf(`link: {rate: 30Mbit/s}, objectives: [{name: late, flow: b, delay: 3ms, maxProbability: 0.01}], flows: [
  {name: a, count: %d, %s}, {name: b, count: 5, traffic: {periodic: {period: 10ms}, size: {distribution: Fixed, mean: 1250}}}]`, count, traffic))
	}
	const absent = "trafficRef: {name: absent}"
	replay(profile(40, absent)).expect(t, 0, "warning:", "left out: 40 of a, 5 of b", "--flow NAME")
	replay(profile(40, absent), "--flow", "a").expect(t, 1, "Overloaded", "a is 40 randomly shifted copies")
	replay(profile(40, absent), "--flow", "c").expect(t, 2, `--flow names "c"`, `["a" "b"]`)

	exact := analyze(t, profile(20, "traffic: {periodic: {period: 10ms}, size: {distribution: Fixed, mean: 1250}}"), "--no-advice").queue(t, 0)
	got := replay(profile(20, absent)+object("QueueProfile", "other", "link: {rate: 1Mbit/s}"), "--flow", "a").expect(t, 0, `not replayed: it has no flow "a"`).queue(t, 0)
	if o := got.Objectives[0]; exact.Method.Name != "Benes" || math.Abs(*o.Predicted-*exact.Objectives[0].Predicted) > *o.Error || !strings.HasPrefix(got.Method.Name, "Replay+") {
		t.Errorf("got %g ± %g by %s, want %g", *o.Predicted, *o.Error, got.Method.Name, *exact.Objectives[0].Predicted)
	}

	pods := object("QueueProfile", "q", "link: {rate: 30Mbit/s}, admission: {}, objectives: [{name: late, delay: 3ms, maxProbability: 0.01}]") + `---
{apiVersion: apps/v1, kind: Deployment, metadata: {name: d}, spec: {replicas: 40, template: {metadata: {labels: {sojourn.dev/queue-profile: q, sojourn.dev/traffic-profile: camera}}}}}`
	replay(pods).expect(t, 0, "left out: 40 of pods/camera")
	replay(pods, "--flow", "pods/camera").expect(t, 1, "Overloaded")
}

func TestBatchesAndRecordingsAreSplitAcrossPaths(t *testing.T) {
	recorded := sojourn(t.Context(), "0,1500\n0.001,1500\n0.002,300\n0.1,1500\n0.15,60\n", "fit", "-f", "-").expect(t, 0, "recorded:").stdout
	for _, traffic := range []string{"trafficRef: {name: measured}", "traffic: {poisson: {rate: 200kbit/s}, batch: {mean: 4}, size: {distribution: Exponential, mean: 1000}}"} {
		got := analyze(t, object("PathSplit", "s", traffic+", paths: [{name: a, link: {rate: 400kbit/s}}, {name: b, link: {rate: 400kbit/s}}]")+"---\n"+recorded).expect(t, 0)
		if share := string(conformance.Lookup([]byte(got.stdout), "items.0.status.paths.0.share")); !strings.HasPrefix(share, "0.5") && !strings.HasPrefix(share, "0.49") {
			t.Errorf("%s: equal paths got a share of %s", traffic, share)
		}
	}
}

func TestReplayOfAFewPacketsWorkedOutOnPaper(t *testing.T) {
	// The link sends 1000 bytes a second until time 2, and then twice that. The packet at 0.6 finds the
	// buffer full. The others take 1, 1.5, 1 and 0.5 seconds.
	trace := write(t, filepath.Join(t.TempDir(), "trace.csv"), "0.0,1000\n0.5,1000\n0.6,400\n1.5,1000\n4.0,1000\n")
	spec := object("QueueProfile", "q", `link: {buffer: 2, schedule: {steps: [{duration: 2s, rate: 1kB/s}, {duration: 1s, rate: 2kB/s}]}},
  flows: [{name: a, trafficRef: {name: absent}}], objectives: [{name: late, flow: a, delay: 1s, maxProbability: 0.5}, {name: long, queueLength: 1, maxProbability: 0.5}]`)
	got := sojourn(t.Context(), spec, "replay", "-f", "-", "--trace", trace, "-o", "json").expect(t, 0).queue(t, 0)
	figures := []float64{*got.Loss, *got.MeanDelaySeconds, *got.Objectives[0].Predicted, *got.Objectives[1].Predicted}
	if !slices.EqualFunc(figures, []float64{0.2, 1, 0.4, 0.25}, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }) {
		t.Errorf("got %v", figures)
	}
	sojourn(t.Context(), spec, "replay", "-f", "-", "--trace", trace, "--size-unit", "Work").expect(t, 2, "--size-unit Bytes")
	fitted := sojourn(t.Context(), "", "fit", "-f", trace).expect(t, 0, `name: "trace"`, "too short", "REPLAY")
	analyze(t, fitted.stdout).expect(t, 0)
}
