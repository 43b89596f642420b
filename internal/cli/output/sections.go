package output

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/admission"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
	"github.com/sojourn-operator/sojourn/internal/budget/units"
	"github.com/sojourn-operator/sojourn/internal/cli/manifest"
	"github.com/sojourn-operator/sojourn/internal/cli/offline"
)

// A section is what the table, the markdown and the page say of one object, as plain text.
type section struct {
	Title, Verdict string
	Good           bool
	// Tables start with their headings.
	Tables [][][]string
	Facts  []fact
	Charts []chart
}

type fact struct{ Label, Text string }

func (s *section) note(label, format string, values ...any) {
	s.Facts = append(s.Facts, fact{label, fmt.Sprintf(format, values...)})
}

const absent = "-"

func figure(x *float64) string {
	if x == nil {
		return absent
	}
	return strconv.FormatFloat(*x, 'g', 3, 64)
}

func seconds(x *float64) string {
	if x == nil {
		return absent
	}
	return units.FormatDuration(*x, 3)
}

func percent(x *float64) string {
	if x == nil {
		return absent
	}
	return strconv.FormatFloat(units.Round(100**x, 3), 'f', -1, 64) + "%"
}

func rate(x *float64, unit v1alpha1.RateUnit) string {
	if x == nil {
		return absent
	}
	return units.Rate{PerSecond: *x, Bits: unit == v1alpha1.BitsPerSecond}.Format(4)
}

func method(m *v1alpha1.MethodStatus) string {
	return strings.TrimSuffix(fmt.Sprintf("%s (%s); %s", m.Name, m.Kind, m.Note), "; ")
}

// headline is the verdict on a whole report.
func headline(r *offline.Report) (text string, good bool) {
	var judged, broken, unready, contradicted int
	for _, object := range r.Objects {
		conditions := *evaluate.ConditionsOf(object)
		if meta.IsStatusConditionFalse(conditions, v1alpha1.ConditionModelHolds) {
			contradicted++
		}
		if !meta.IsStatusConditionTrue(conditions, v1alpha1.ConditionReady) {
			unready++
		} else if c := meta.FindStatusCondition(conditions, v1alpha1.ConditionWithinBudget); c != nil {
			if judged++; c.Status != "True" {
				broken++
			}
		}
	}
	switch {
	case broken > 0:
		text = fmt.Sprintf("Over budget: %d of %d", broken, judged)
	case len(r.Refusals) > 0:
		text = "Some pods would wait"
	case judged == 0:
		text = "No budget was analysed"
	default:
		text, good = fmt.Sprintf("Within budget: %d of %d", judged, judged), true
	}
	if contradicted > 0 {
		text, good = fmt.Sprintf("%s; measurements contradict %d", text, contradicted), false
	}
	if len(r.Errors) > 0 || unready > 0 {
		text, good = text+"; some objects could not be analysed", false
	}
	return text, good
}

// sections describes every object, with the budgets first. draw may add to each.
func sections(r *offline.Report, draw func(manifest.Typed, *section)) []section {
	var budgets, parts []section
	for _, object := range r.Objects {
		s := section{Title: object.GetObjectKind().GroupVersionKind().Kind + " " + strings.TrimPrefix(object.GetNamespace()+"/"+object.GetName(), "/")}
		conditions := *evaluate.ConditionsOf(object)
		ready := meta.FindStatusCondition(conditions, v1alpha1.ConditionReady)
		if ready == nil || ready.Status != "True" {
			if s.Verdict = "not analysed"; ready != nil {
				s.note(ready.Reason, "%s", ready.Message)
			}
			budgets = append(budgets, s)
			continue
		}
		s.Good = !meta.IsStatusConditionFalse(conditions, v1alpha1.ConditionWithinBudget)
		switch o := object.(type) {
		case *v1alpha1.QueueProfile:
			s.describeQueue(o)
		case *v1alpha1.PathSplit:
			s.describeSplit(o)
		case *v1alpha1.TrafficProfile:
			s.Verdict = fmt.Sprintf("mean %s, peak %s", rate(o.Status.MeanRate, o.Status.RateUnit), rate(o.Status.PeakRate, o.Status.RateUnit))
		case *v1alpha1.LinkModel:
			s.Verdict = "mean " + rate(o.Status.MeanRate, o.Status.RateUnit)
		}
		s.describeDoubts(conditions)
		if draw != nil {
			draw(object, &s)
		}
		if len(s.Facts) > 0 {
			budgets = append(budgets, s)
		} else {
			parts = append(parts, s)
		}
	}
	return append(budgets, parts...)
}

// describeDoubts marks an object whose figures the measurements contradict, or no longer support.
func (s *section) describeDoubts(conditions []metav1.Condition) {
	for _, doubt := range [][3]string{
		{v1alpha1.ConditionModelHolds, "Measured", "; MEASUREMENTS CONTRADICT THIS"}, {v1alpha1.ConditionObserved, "Queries", "; a query fails"},
	} {
		if meta.IsStatusConditionFalse(conditions, doubt[0]) {
			s.Good, s.Verdict = false, s.Verdict+doubt[2]
			s.note(doubt[1], "%s", meta.FindStatusCondition(conditions, doubt[0]).Message)
		}
	}
}

func goal(o *v1alpha1.Objective) string {
	var text string
	switch {
	case o.Delay != "" && o.DeliveredOnly:
		text = "delivered later than " + string(o.Delay)
	case o.Delay != "":
		text = "dropped or later than " + string(o.Delay)
	case o.QueueLength != nil:
		text = fmt.Sprintf("queue above %d", *o.QueueLength)
	case o.MaxLoss != nil:
		text = "loss"
	case o.MeanDelay != "":
		text = "mean delay"
	default:
		text = fmt.Sprintf("below %s over %s", o.MinThroughput, o.Within)
	}
	if o.Flow != "" {
		text = o.Flow + ": " + text
	}
	if o.Over == v1alpha1.OverPeak {
		text += ", at its peak"
	}
	return text
}

func (s *section) describeQueue(profile *v1alpha1.QueueProfile) {
	status := &profile.Status
	if s.Verdict = "within budget"; !s.Good {
		s.Verdict = "OVER BUDGET (" + meta.FindStatusCondition(status.Conditions, v1alpha1.ConditionWithinBudget).Reason + ")"
	}
	objectives := [][]string{{"OBJECTIVE", "MET", "PREDICTED", "LIMIT", "ERROR", "PEAK", "METHOD", "MEASURES"}}
	measured := slices.ContainsFunc(status.Objectives, func(o v1alpha1.ObjectiveStatus) bool { return o.Observed != nil })
	if measured {
		objectives[0] = slices.Insert(objectives[0], 3, "OBSERVED")
	}
	for i, o := range status.Objectives[:min(len(status.Objectives), len(profile.Spec.Objectives))] {
		spec, format, met := &profile.Spec.Objectives[i], figure, "NO"
		if spec.MeanDelay != "" {
			format = seconds
		}
		if o.Met {
			met = "yes"
		}
		peak := absent
		if o.Peak != nil {
			peak = format(o.Peak) + " at " + seconds(o.PeakAtSeconds)
		}
		predicted, by := format(o.Predicted), absent
		if o.UpperBound && o.Predicted != nil {
			predicted = units.FormatBound(*o.Predicted)
		}
		if o.Method != nil {
			by = o.Method.Name
		}
		objectives = append(objectives, []string{o.Name, met, predicted, format(&o.Limit), figure(o.Error), peak, by, goal(spec)})
		if observed := format(o.Observed); measured {
			if o.Observed != nil && *o.Observed > o.Limit {
				observed += " PAST THE LIMIT"
			}
			objectives[i+1] = slices.Insert(objectives[i+1], 3, observed)
		}
		if o.GuaranteedRate != nil {
			s.note("Throughput", "%s: %s is guaranteed over %s; the shortest window that meets it is %s",
				o.Name, rate(o.GuaranteedRate, status.RateUnit), spec.Within, seconds(o.ConvergenceSeconds))
		}
	}
	flows := [][]string{{"FLOW", "SHARE", "LOSS", "MEAN DELAY", "P50", "P99", "P99.9"}}
	for _, f := range status.Flows {
		q := cmp.Or(f.DelaySeconds, &v1alpha1.Quantiles{})
		flows = append(flows, []string{f.Name, percent(f.FairShare), figure(f.Loss), seconds(f.MeanDelaySeconds), seconds(q.P50), seconds(q.P99), seconds(q.P999)})
	}
	s.Tables = slices.DeleteFunc([][][]string{objectives, flows}, func(table [][]string) bool { return len(table) == 1 })
	s.note("Load", "utilization %s, mean queue %s, mean wait %s", percent(status.Utilization), figure(status.MeanQueueLength), seconds(status.MeanWaitSeconds))
	if status.Method != nil {
		s.note("Method", "%s", method(status.Method))
	}
	if s.describeAdvice(status); status.Admission != nil {
		s.describePods(status.Admission, admission.TopologyKey(profile))
	}
}

func (s *section) describeAdvice(status *v1alpha1.QueueProfileStatus) {
	if h := status.Headroom; h != nil {
		var limits []string
		if h.TrafficScale != nil {
			limits = append(limits, fmt.Sprintf("traffic at most %g times", *h.TrafficScale))
		}
		if h.LinkScale != nil {
			limits = append(limits, fmt.Sprintf("the link at least %g times", *h.LinkScale))
		}
		s.note("Headroom", "holds with %s its present rate", strings.Join(limits, ", or "))
	}
	if d := status.RecommendedDrop; d != nil {
		text := fmt.Sprintf("buffer: %d", d.Buffer)
		var points []string
		for _, p := range d.Drop.Points {
			points = append(points, fmt.Sprintf("{queueLength: %d, probability: %g}", p.QueueLength, p.Probability))
		}
		if points != nil {
			text += fmt.Sprintf(", drop: {points: [%s], exponent: %g}", strings.Join(points, ", "), cmp.Or(d.Drop.Exponent, 1))
		}
		s.note("Drop function", "%s (loses %s)", text, figure(&d.Loss))
		s.note("tc qdisc", "%s", d.TC)
	} else if c := meta.FindStatusCondition(status.Conditions, v1alpha1.ConditionDropRecommended); c != nil {
		s.note("Drop function", "%s", c.Message)
	}
}

func (s *section) describePods(a *v1alpha1.AdmissionStatus, topologyKey string) {
	text := fmt.Sprintf("%d admitted, %d waiting", a.AdmittedPods, a.WaitingPods)
	for _, room := range a.Room {
		if text += "; room for "; room.AtLeast {
			text += "at least "
		}
		text += fmt.Sprintf("%d more of %s", room.Pods, room.TrafficProfile)
	}
	s.note("Pods", "%s", text)
	if a.UnscheduledPods > 0 {
		s.note("Unscheduled", "%d admitted pods have no node: %s", a.UnscheduledPods, strings.Join(a.Unscheduled, ", "))
	}
	var domains []string
	for _, d := range a.Domains {
		domains = append(domains, fmt.Sprintf("%s (%d pods)", d.Name, d.AdmittedPods))
	}
	if domains != nil {
		s.note("Domains", "the figures and the room are those of the worst %s, which is the first of %s", topologyKey, strings.Join(domains, ", "))
	} else if topologyKey != "" {
		s.note("Domains", "the figures and the room are those of one %s", topologyKey)
	}
}

func (s *section) describeSplit(split *v1alpha1.PathSplit) {
	status := &split.Status
	if c := meta.FindStatusCondition(status.Conditions, v1alpha1.ConditionWithinBudget); c != nil {
		s.Verdict = c.Message
	}
	paths := [][]string{{"PATH", "SHARE", "WEIGHT", "UTILIZATION", "MEAN DELAY", "LOSS"}}
	for _, p := range status.Paths {
		paths = append(paths, []string{p.Name, percent(&p.Share), strconv.Itoa(int(p.Weight)), percent(p.Utilization), seconds(p.MeanDelaySeconds), figure(p.Loss)})
	}
	s.Tables = [][][]string{paths}
	proportional := cmp.Or(status.Proportional, &v1alpha1.SplitFigures{})
	s.note("Mean delay", "%s, against %s in proportion to the link rates", seconds(status.MeanDelaySeconds), seconds(proportional.MeanDelaySeconds))
	if status.ViolationProbability != nil {
		s.note("Dropped or late", "%s, against %s in proportion", figure(status.ViolationProbability), figure(proportional.ViolationProbability))
	}
	var ranges []string
	for _, r := range status.BestSinglePath {
		ranges = append(ranges, r.Name+" up to "+rate(&r.UpToRate, status.RateUnit))
	}
	if ranges != nil {
		s.note("One path", "best below %s; if only one may be used, %s", rate(status.SinglePathBelow, status.RateUnit), strings.Join(ranges, ", then "))
	}
	if status.Method != nil {
		s.note("Method", "%s", method(status.Method))
	}
}
