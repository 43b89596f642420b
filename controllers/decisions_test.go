package controllers

import (
	"errors"
	"strings"
	"testing"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"sigs.k8s.io/controller-runtime/pkg/event"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/admission"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
	"github.com/sojourn-operator/sojourn/internal/operator/cluster"
	"github.com/sojourn-operator/sojourn/internal/operator/observe"
)

func verdict(holds bool) []metav1.Condition {
	return []metav1.Condition{evaluate.Condition(v1alpha1.ConditionWithinBudget, holds, "Reason", "")}
}

func TestEventsMarkOnlyChangesOfTheVerdict(t *testing.T) {
	for name, c := range map[string]struct {
		wasBroken bool
		old, now  []metav1.Condition
		isBroken  bool
		reason    string
	}{
		"new and sound":             {false, nil, verdict(true), false, ""},
		"new and broken":            {false, nil, verdict(false), true, "BudgetBroken"},
		"still broken":              {false, verdict(false), verdict(false), true, ""},
		"recovered":                 {false, verdict(false), verdict(true), false, "BudgetRecovered"},
		"broken, and then analysed": {false, verdict(false), analyzing(), true, ""},
		"broken across an analysis": {true, analyzing(), verdict(false), true, ""},
		"recovered across one":      {true, analyzing(), verdict(true), false, "BudgetRecovered"},
	} {
		if isBroken, reason := budgetChange(c.wasBroken, c.old, c.now); isBroken != c.isBroken || reason != c.reason {
			t.Errorf("%s: got %v and %q", name, isBroken, reason)
		}
	}
}

func TestAConditionKeepsItsTimeUntilItsStatusChanges(t *testing.T) {
	profile := &v1alpha1.QueueProfile{ObjectMeta: metav1.ObjectMeta{Generation: 7}, Status: v1alpha1.QueueProfileStatus{Conditions: verdict(true)}}
	then := metav1.NewTime(time.Unix(1000, 0))
	profile.Status.Conditions[0].LastTransitionTime = then
	for _, same := range []bool{true, false} {
		if got := stamped(profile, verdict(same))[0]; got.ObservedGeneration != 7 || got.LastTransitionTime.Equal(&then) != same {
			t.Errorf("with the same status %v, got %+v", same, got)
		}
	}
}

func TestOnlyRealFailuresAreErrors(t *testing.T) {
	for _, c := range []struct {
		err            error
		retries, fails bool
	}{
		{nil, false, false},
		{apierrors.NewConflict(schema.GroupResource{}, "a", nil), true, false},
		{apierrors.NewNotFound(schema.GroupResource{}, "a"), false, false},
		{errors.New("down"), false, true},
	} {
		if result, err := outcome(c.err); (result.RequeueAfter > 0) != c.retries || (err != nil) != c.fails {
			t.Errorf("%v: got %v and %v", c.err, result, err)
		}
	}
}

func TestTheLastMeasurementStandsThroughNoiseAndFailure(t *testing.T) {
	profile := &v1alpha1.TrafficProfile{Spec: v1alpha1.TrafficProfileSpec{Observed: &v1alpha1.Observed{Query: "q"}}}
	profile.Status.Conditions = []metav1.Condition{evaluate.Condition(v1alpha1.ConditionObserved, false, "Old", "old words")}
	for name, c := range map[string]struct {
		rate, want float64
		failed     *observe.Failure
		message    string
	}{
		"noise":            {104, 100, nil, "within 5%"},
		"a change":         {94, 94, nil, "within 5%"},
		"a new failure":    {0, 100, &observe.Failure{Reason: "New", Message: "new words"}, "new words"},
		"the same failure": {0, 100, &observe.Failure{Reason: "Old", Message: "new words"}, "old words"},
	} {
		kept, condition := keptMeasurement(profile, &v1alpha1.ObservedStatus{Query: "q", PacketsPerSecond: 100}, c.rate, c.failed)
		if kept.PacketsPerSecond != c.want || (condition.Status == metav1.ConditionTrue) != (c.failed == nil) || !strings.Contains(condition.Message, c.message) {
			t.Errorf("%s: got %+v and %+v", name, kept, condition)
		}
	}
}

func TestOnlyInputsWakeTheUsersOfAProfile(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*v1alpha1.TrafficProfile)
		wakes  bool
	}{
		"a condition":   {func(p *v1alpha1.TrafficProfile) { p.Status.Conditions = verdict(true) }, false},
		"the spec":      {func(p *v1alpha1.TrafficProfile) { p.Generation++ }, true},
		"a namesake":    {func(p *v1alpha1.TrafficProfile) { p.UID = "other" }, true},
		"a measurement": {func(p *v1alpha1.TrafficProfile) { p.Status.Observed = &v1alpha1.ObservedStatus{} }, true},
	} {
		changed := &v1alpha1.TrafficProfile{}
		if c.change(changed); changesInput(event.UpdateEvent{ObjectOld: &v1alpha1.TrafficProfile{}, ObjectNew: changed}) != c.wakes {
			t.Errorf("%s: waking is not %v", name, c.wakes)
		}
	}
}

func TestWarnReleasesWhatEnforceHolds(t *testing.T) {
	for mode, released := range map[v1alpha1.AdmissionMode]bool{"": false, v1alpha1.AdmissionEnforce: false, v1alpha1.AdmissionWarn: true} {
		profile := &v1alpha1.QueueProfile{Spec: v1alpha1.QueueProfileSpec{Admission: &v1alpha1.Admission{Mode: mode}}}
		r := round{Queue: &cluster.Queue{Profile: profile, Waiting: make([]cluster.Pod, 1)}, Plan: admission.Plan{Admit: []bool{false}}}
		if r.releases(0) != released || r.releasesAny() != released {
			t.Errorf("in mode %q, releasing a pod that does not fit is not %v", mode, released)
		}
		if r.Admit[0] = true; !r.releases(0) || !r.releasesAny() {
			t.Errorf("in mode %q, a pod that fits is held", mode)
		}
	}
}

func replica(deployment, hash string) cluster.Pod {
	return cluster.Pod{Pod: &corev1.Pod{ObjectMeta: metav1.ObjectMeta{
		Labels:          map[string]string{appsv1.DefaultDeploymentUniqueLabelKey: hash},
		OwnerReferences: []metav1.OwnerReference{{Kind: "ReplicaSet", Name: deployment + "-" + hash, Controller: new(true)}},
	}}}
}

func TestOnlyASurgePodIsToldOfMaxUnavailable(t *testing.T) {
	running := rollingUpdates([]cluster.Pod{replica("web", "old")})
	for pod, surges := range map[cluster.Pod]bool{replica("web", "new"): true, replica("web", "old"): false, replica("other", "new"): false} {
		if message := heldMessage(pod, admission.Verdict{Message: "why"}, running); strings.Contains(message, "maxUnavailable") != surges || !strings.HasSuffix(message, "why") {
			t.Errorf("%s is told %q", pod.OwnerReferences[0].Name, message)
		}
	}
}

func TestATrimmedPodIsJudgedAsTheWholeOneIs(t *testing.T) {
	pod := replica("web", "new").Pod
	pod.Annotations, pod.DeletionTimestamp = map[string]string{v1alpha1.AnnotationAdmitted: "true", "bulk": "x"}, new(metav1.Now())
	pod.Spec = corev1.PodSpec{NodeName: "a", Containers: make([]corev1.Container, 1), SchedulingGates: []corev1.PodSchedulingGate{{Name: v1alpha1.SchedulingGate}}}
	pod.Status.Conditions = []corev1.PodCondition{{Type: corev1.PodReady}, {Type: v1alpha1.PodConditionAdmitted}}
	object, err := trimPod(pod)
	trimmed := object.(*corev1.Pod)
	if err != nil || !admission.IsGated(trimmed) || admission.IsOver(trimmed) || admittedCondition(trimmed) == nil || trimmed.Annotations[v1alpha1.AnnotationAdmitted] == "" ||
		len(trimmed.Annotations)+len(trimmed.Status.Conditions)+len(trimmed.Spec.Containers) != 2 {
		t.Errorf("got %+v and %v", trimmed, err)
	}
}
