package admission

import (
	"fmt"
	"slices"

	appsv1 "k8s.io/api/apps/v1"
	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/util/intstr"
	"k8s.io/utils/ptr"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
)

// Demand is the pods that a workload wants at once.
type Demand struct {
	Kind     string
	Template corev1.PodTemplateSpec
	// Replicas is, for a DaemonSet, what its status last said.
	Replicas int
	// MaxUnavailable is negative unless it is a Deployment that rolls, or a DaemonSet that surges.
	MaxUnavailable int
	// Field is where the number is set, and Selector finds the workload's own pods.
	Field    string
	Selector *metav1.LabelSelector
}

// DemandOf returns the demand of a pod or a workload, and the zero value for anything else.
func DemandOf(workload runtime.Object) Demand {
	replicated := func(kind string, template corev1.PodTemplateSpec, replicas *int32, selector *metav1.LabelSelector) Demand {
		return Demand{kind, template, int(ptr.Deref(replicas, 1)), -1, "spec.replicas", selector}
	}
	switch w := workload.(type) {
	case *corev1.Pod:
		return Demand{"Pod", corev1.PodTemplateSpec{ObjectMeta: w.ObjectMeta, Spec: w.Spec}, 1, -1, "metadata.labels", nil}
	case *appsv1.Deployment:
		d := replicated(Deployment, w.Spec.Template, w.Spec.Replicas, w.Spec.Selector)
		if w.Spec.Strategy.Type != appsv1.RecreateDeploymentStrategyType {
			d.MaxUnavailable = maxUnavailable(ptr.Deref(w.Spec.Strategy.RollingUpdate, appsv1.RollingUpdateDeployment{}), d.Replicas)
		}
		return d
	case *appsv1.StatefulSet:
		return replicated(StatefulSet, w.Spec.Template, w.Spec.Replicas, w.Spec.Selector)
	case *appsv1.ReplicaSet:
		return replicated(ReplicaSet, w.Spec.Template, w.Spec.Replicas, w.Spec.Selector)
	case *appsv1.DaemonSet:
		d := Demand{DaemonSet, w.Spec.Template, int(w.Status.DesiredNumberScheduled), -1, "kind", w.Spec.Selector}
		if rolling := w.Spec.UpdateStrategy.RollingUpdate; rolling != nil && scaled(rolling.MaxSurge, "0%", 1, true) > 0 {
			d.MaxUnavailable = 0
		}
		return d
	case *batchv1.Job:
		return jobDemand(&w.Spec, &w.Status, "spec.parallelism")
	case *batchv1.CronJob:
		return jobDemand(&w.Spec.JobTemplate.Spec, &batchv1.JobStatus{}, "spec.jobTemplate.spec.parallelism")
	}
	return Demand{}
}

func scaled(value *intstr.IntOrString, absent string, replicas int, up bool) int {
	pods, _ := intstr.GetScaledValueFromIntOrPercent(intstr.ValueOrDefault(value, intstr.FromString(absent)), replicas, up) // the API server refuses a bad one
	return pods
}

// maxUnavailable rounds as the Deployment controller does, which also makes it 1 where both would be 0.
func maxUnavailable(rolling appsv1.RollingUpdateDeployment, replicas int) int {
	if pods := scaled(rolling.MaxUnavailable, "25%", replicas, false); pods > 0 || scaled(rolling.MaxSurge, "25%", replicas, true) > 0 {
		return pods
	}
	return 1
}

func jobDemand(spec *batchv1.JobSpec, status *batchv1.JobStatus, field string) Demand {
	pods := ptr.Deref(spec.Parallelism, 1)
	if spec.Completions != nil {
		pods = min(pods, *spec.Completions-status.Succeeded)
	}
	if ptr.Deref(spec.Suspend, false) || slices.ContainsFunc(status.Conditions, func(c batchv1.JobCondition) bool {
		return c.Status == corev1.ConditionTrue && c.Type != batchv1.JobSuspended
	}) {
		pods = 0
	}
	return Demand{Job, spec.Template, int(max(0, pods)), -1, field, spec.Selector}
}

// Joins reports whether the pods name a QueueProfile.
func (d Demand) Joins() bool {
	_, labelled := d.Template.Labels[v1alpha1.LabelQueueProfile]
	return labelled
}

// Mistakes says what in the template keeps its pods from being admitted as was surely meant.
func (d Demand) Mistakes(warnOnly bool) (mistakes []string) {
	if _, described := d.Template.Labels[v1alpha1.LabelTrafficProfile]; described && !d.Joins() {
		mistakes = append(mistakes, fmt.Sprintf("the pods have the label %s but not %s, so no latency budget counts or holds them: add it", v1alpha1.LabelTrafficProfile, v1alpha1.LabelQueueProfile))
	}
	if d.Joins() && d.Template.Spec.NodeName != "" && d.Kind != "Pod" && !warnOnly {
		mistakes = append(mistakes, "the template has nodeName, so its pods cannot wait behind a scheduling gate and will be refused: use a nodeSelector or node affinity instead")
	}
	return mistakes
}
