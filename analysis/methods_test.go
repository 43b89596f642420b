package analysis

import (
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// leaves lists the paths to the plain values in a type.
func leaves(t reflect.Type, path string) (paths []string) {
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice:
		return leaves(t.Elem(), path)
	case reflect.Struct:
		for field := range t.Fields() {
			if field.IsExported() {
				paths = append(paths, leaves(field.Type, strings.TrimPrefix(path+"."+field.Name, "."))...)
			}
		}
		if paths != nil {
			return paths
		}
	}
	return []string{path}
}

func TestEveryFieldOfTheModelHasAFeature(t *testing.T) {
	var covered []string
	var bits features
	for _, f := range allFeatures {
		covered, bits = append(covered, f.fields...), bits|f.bit
	}
	fields := leaves(reflect.TypeFor[queue.Model](), "")
	for _, field := range fields {
		if !slices.Contains(covered, field) {
			t.Errorf("no feature covers %s, so a method could ignore it: add one to allFeatures", field)
		}
	}
	for _, field := range covered {
		if !slices.Contains(fields, field) {
			t.Errorf("the model has no %s", field)
		}
	}
	if bits != 1<<len(allFeatures)-1 {
		t.Errorf("each feature needs one entry in allFeatures: they make %b", bits)
	}
}

func TestANewFeatureIsRefusedEverywhere(t *testing.T) {
	for _, m := range methods {
		if !m.takes(m.supports) || m.takes(m.supports|1<<len(allFeatures)) {
			t.Errorf("%s does not take exactly what it claims", m.name)
		}
	}
}

func TestFeaturesFollowTheModel(t *testing.T) {
	markov := queue.Process{Markov: &queue.Markov{Rates: []float64{1, 2}, Jumps: [][]float64{{0, 1}, {1, 0}}, Initial: []float64{1, 0}}}
	steps := func(stages int, repeat bool) queue.Process {
		return queue.Process{Schedule: &queue.Schedule{Steps: []queue.Step{{Duration: 1, Rate: 1, Stages: stages}}, Repeat: repeat}}
	}
	for name, c := range map[string]struct {
		change       func(*queue.Model)
		gains, loses features
	}{
		"Markov flow":     {func(m *queue.Model) { m.Flows[0].Rate = markov }, markovFlows, poissonFlows},
		"one periodic":    {func(m *queue.Model) { m.Flows[0].Period = 1 }, periodicSource, poissonFlows},
		"thinned":         {func(m *queue.Model) { m.Flows[0].Period, m.Flows[0].Count, m.Flows[0].Bypass = 1, 2, 0.5 }, periodicFlows | thinnedClock, poissonFlows},
		"Pareto":          {func(m *queue.Model) { m.Flows[0].OnOff = &queue.OnOff{OffTailIndex: 1.5} }, onOffFlows | paretoPeriods, poissonFlows},
		"Erlang":          {func(m *queue.Model) { m.Flows[0].Size = queue.Erlang(1, 2) }, phaseTypeSize, 0},
		"two sizes":       {func(m *queue.Model) { m.Flows = append(m.Flows, queue.Flow{Size: queue.Exponential(2)}) }, generalSizes, 0},
		"flat drop":       {func(m *queue.Model) { m.Link.Drop.Points = []queue.DropPoint{{QueueLength: 3}} }, 0, 0},
		"forgotten start": {func(m *queue.Model) { m.Link.Rate, m.InitialQueueLength = markov, 3 }, markovLink, 0},
		"start":           {func(m *queue.Model) { m.Link.Rate, m.InitialQueueLength, m.Horizon = markov, 3, 1 }, markovLink | anyStart | horizon, longRun},
		"repeating":       {func(m *queue.Model) { m.Link.Rate, m.Objectives[0].Peak = steps(0, true), true }, scheduledLink | repeating | peak, longRun},
		"random steps":    {func(m *queue.Model) { m.Flows[0].Rate = steps(2, false) }, scheduledFlows | randomSteps, poissonFlows | longRun},
		"correlated":      {func(m *queue.Model) { m.Objectives[0].Metric, m.CorrelatedFlows = queue.Throughput, true }, throughputShare | correlatedFlows, deadline},
	} {
		m := &queue.Model{Flows: []queue.Flow{{Count: 1, Size: queue.Exponential(1)}}, Objectives: []queue.Objective{{Metric: queue.Late}}}
		c.change(m)
		if got, want := featuresOf(m), (poissonFlows|longRun|deadline)&^c.loses|c.gains; got != want {
			t.Errorf("%s: got %b, want %b", name, got, want)
		}
	}
}

func TestTheManualListsTheTable(t *testing.T) {
	manual, err := os.ReadFile("../docs/methods.md")
	if err != nil {
		t.Fatal(err)
	}
	var listed, want []string
	for _, row := range regexp.MustCompile("(?m)^\\|[^|]*\\| `(\\w+)` \\| (\\w+)").FindAllStringSubmatch(string(manual), -1) {
		listed = append(listed, row[1]+" "+row[2])
	}
	for _, m := range methods {
		if entry := m.name + " " + m.kind.String(); !slices.Contains(want, entry) {
			want = append(want, entry)
		}
	}
	if !slices.Equal(listed, want) {
		t.Errorf("docs/methods.md lists\n%q, but the table has\n%q", listed, want)
	}
}
