// Command bench times Sojourn beside SciPy on the same chains, in one run, and prints the ratios.
// Every time is the best of several, except SciPy's on a schedule, which takes seconds.
package main

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/sojourn-operator/sojourn/analysis"
	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
	"github.com/sojourn-operator/sojourn/internal/cli/manifest"
)

//go:embed peer.py
var peer string

var (
	python = flag.String("python", "python3", "a Python that has SciPy")
	binary = flag.String("binary", "bin/sojourn", "the binary to time")
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func path(name string) string { return "test/conformance/cases/speed/" + name + ".yaml" }

func load(name string) *queue.Model {
	set := manifest.Read([]string{path(name)}, nil, "default")
	if len(set.Errors) > 0 {
		check(set.Errors[0])
	}
	q, err := resolve.QueueProfile(set.Objects[0].Typed.(*v1alpha1.QueueProfile), nil)
	check(err)
	return &q.Model
}

// best returns the least time of the runs that fit in two seconds, and of at least three.
func best(run func()) float64 {
	least, began := math.Inf(1), time.Now()
	for i := 0; i < 3 || time.Since(began) < 2*time.Second; i++ {
		start := time.Now()
		run()
		least = min(least, time.Since(start).Seconds())
	}
	return least
}

func command(args ...string) float64 {
	return best(func() {
		err := exec.Command(*binary, args...).Run()
		if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != 1 { // 1 is over budget
			check(err)
		}
	})
}

func solve(m *queue.Model) (seconds, bytes float64, r *queue.Result) {
	var before, after runtime.MemStats
	run := func() {
		var err error
		r, err = analysis.Analyze(context.Background(), m, analysis.Options{})
		check(err)
	}
	runtime.ReadMemStats(&before)
	run()
	runtime.ReadMemStats(&after)
	if r.Method.Kind != queue.Exact {
		log.Fatalf("answered by %s, which is not exact", r.Method.Name)
	}
	return best(run), float64(after.TotalAlloc - before.TotalAlloc), r
}

// scipy returns the peer's time, once its answer is seen to be the same.
func scipy(m *queue.Model, r *queue.Result) (seconds float64) {
	flow, want := m.Flows[0], r.MeanQueueLength
	chain := struct {
		Buffer, Count int
		Service       float64
		Steps         []queue.Step
		Markov        *queue.Markov
	}{Buffer: m.Link.Buffer, Count: flow.Count, Service: m.Link.Rate.Constant / flow.Size.Mean(), Markov: flow.Rate.Markov}
	if flow.Rate.Schedule != nil {
		chain.Steps, want = flow.Rate.Schedule.Steps, r.Timeline.MeanQueueLength[len(r.Timeline.At)-1]
	}
	input, err := json.Marshal(chain)
	check(err)
	cmd := exec.Command(*python, "-c", peer)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), os.Stderr
	output, err := cmd.Output()
	check(err)
	var got float64
	_, err = fmt.Sscan(string(output), &seconds, &got)
	if check(err); math.Abs(got/want-1) > 1e-5 {
		log.Fatalf("SciPy's mean queue is %g, and Sojourn's %g", got, want)
	}
	return seconds
}

func main() {
	flag.Parse()
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	ms := func(seconds float64) string { return fmt.Sprintf("%.1f ms", 1e3*seconds) }
	fmt.Fprintln(table, "CASE\tSCIPY\tCOMMAND\tRATIO\tSOLVE ALONE\tRATIO\tCOMMAND WITH ADVICE")
	var reference float64
	for _, name := range []string{"hundred-cameras", "gigabit-bursts", "gigabit-day"} {
		m := load(name)
		alone, _, r := solve(m)
		label := "gigabit-bursts'"
		if name != "gigabit-day" { // which SciPy could not finish
			reference = scipy(m, r)
			label = ms(reference)
		}
		whole, advised := command("analyze", "--no-advice", "-f", path(name)), command("analyze", "-f", path(name))
		fmt.Fprintf(table, "%s\t%s\t%s\t%.1f\t%s\t%.0f\t%.1f times\n", name, label, ms(whole), reference/whole, ms(alone), reference/alone, advised/whole)
	}
	fmt.Fprintf(table, "start-up alone\t\t%s\n\nTEN TIMES THE\tTIME\tMEMORY ALLOCATED\n", ms(command("version")))
	scale := func(label, name string, grow func(*queue.Model)) {
		m := load(name)
		seconds, bytes, _ := solve(m)
		grow(m)
		grownSeconds, grownBytes, _ := solve(m)
		fmt.Fprintf(table, "%s of %s\t%.1f times\t%.1f times\n", label, name, grownSeconds/seconds, grownBytes/bytes)
	}
	scale("steps", "gigabit-bursts", func(m *queue.Model) {
		m.Flows[0].Rate.Schedule.Steps = slices.Repeat(m.Flows[0].Rate.Schedule.Steps, 10)
	})
	for _, name := range []string{"gigabit-bursts", "hundred-cameras"} {
		scale("buffer", name, func(m *queue.Model) { m.Link.Buffer *= 10 })
	}
	check(table.Flush())
}
