package controllers

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/admission"
	"github.com/sojourn-operator/sojourn/internal/operator/cluster"
)

// Reasons of a pod's condition and events, beside those of the QueueProfile's conditions.
const (
	reasonAdmitted           = "Admitted"
	reasonAdmittedOverBudget = "AdmittedOverBudget"
	reasonNotAccepted        = "NotAccepted"
	reasonHeld               = "HeldByLatencyBudget"
)

// blank returns a pod with only a name, to take a response in place of one that the cache shares.
func blank(pod cluster.Pod) *corev1.Pod {
	return &corev1.Pod{ObjectMeta: metav1.ObjectMeta{Namespace: pod.Namespace, Name: pod.Name}}
}

// lift removes the one gate by a patch, so that other gates, and fields newer than this client,
// stay as they are. The UID keeps it from reaching a new pod of the same name.
func (s *shared) lift(ctx context.Context, pod cluster.Pod, fits bool, held admission.Verdict) error {
	patch := fmt.Appendf(nil, `{"metadata":{"uid":%q,"annotations":{%q:"true"}},"spec":{"schedulingGates":[{"$patch":"delete","name":%q}]}}`,
		pod.UID, v1alpha1.AnnotationAdmitted, v1alpha1.SchedulingGate)
	released := cluster.Pod{Pod: blank(pod), Member: pod.Member}
	if err := s.client.Patch(ctx, released.Pod, client.RawPatch(types.StrategicMergePatchType, patch)); err != nil || fits {
		return err
	}
	message := fmt.Sprintf("QueueProfile %q only warns, or this pod would wait: %s", pod.Queue.Name, held.Message)
	s.event(released.Pod, false, reasonAdmittedOverBudget, "Admit", message)
	released.ResourceVersion = "" // nothing else writes this condition on a released pod
	_, err := s.setCondition(ctx, released, corev1.ConditionTrue, reasonAdmittedOverBudget, message)
	return err
}

func (s *shared) hold(ctx context.Context, pod cluster.Pod, reason, message string) error {
	changed, err := s.setCondition(ctx, pod, corev1.ConditionFalse, reason, message)
	if changed {
		s.event(pod.Pod, false, reasonHeld, "Hold", message)
	}
	return err
}

// confirm tells a pod that had to wait that it no longer does. One that never waited needs no write.
func (s *shared) confirm(ctx context.Context, pod cluster.Pod) error {
	if old := admittedCondition(pod.Pod); old == nil || old.Status == corev1.ConditionTrue {
		return nil
	}
	message := fmt.Sprintf("admitted to QueueProfile %q", pod.Queue.Name)
	changed, err := s.setCondition(ctx, pod, corev1.ConditionTrue, reasonAdmitted, message)
	if changed {
		s.event(pod.Pod, true, reasonAdmitted, "Admit", message)
	}
	return err
}

func admittedCondition(pod *corev1.Pod) *corev1.PodCondition {
	for i, condition := range pod.Status.Conditions {
		if condition.Type == v1alpha1.PodConditionAdmitted {
			return &pod.Status.Conditions[i]
		}
	}
	return nil
}

func (s *shared) setCondition(ctx context.Context, pod cluster.Pod, status corev1.ConditionStatus, reason, message string) (changed bool, err error) {
	condition := corev1.PodCondition{Type: v1alpha1.PodConditionAdmitted, Status: status, Reason: reason, Message: message, LastTransitionTime: metav1.Now()}
	if old := admittedCondition(pod.Pod); old != nil && old.Status == status {
		if old.Reason == reason && old.Message == message {
			return false, nil
		}
		condition.LastTransitionTime = old.LastTransitionTime
	}
	patch, err := json.Marshal(struct {
		Metadata metav1.ObjectMeta `json:"metadata"`
		Status   corev1.PodStatus  `json:"status"`
	}{metav1.ObjectMeta{ResourceVersion: pod.ResourceVersion}, corev1.PodStatus{Conditions: []corev1.PodCondition{condition}}})
	if err == nil {
		err = s.client.Status().Patch(ctx, blank(pod), client.RawPatch(types.StrategicMergePatchType, patch))
	}
	return err == nil, err
}

// deploymentOf names the Deployment of a pod and the hash of its template, as the ReplicaSet's name gives them.
func deploymentOf(pod cluster.Pod) (deployment admission.Key, hash string) {
	owner, hash := metav1.GetControllerOf(pod), pod.Labels[appsv1.DefaultDeploymentUniqueLabelKey]
	if owner == nil || owner.Kind != "ReplicaSet" {
		return admission.Key{}, ""
	}
	return admission.Key{Namespace: pod.Namespace, Name: strings.TrimSuffix(owner.Name, "-"+hash)}, hash
}

// rollingUpdates lists, by Deployment, the templates of its admitted pods.
func rollingUpdates(admitted []cluster.Pod) map[admission.Key][]string {
	templates := map[admission.Key][]string{}
	for _, pod := range admitted {
		if deployment, hash := deploymentOf(pod); hash != "" && !slices.Contains(templates[deployment], hash) {
			templates[deployment] = append(templates[deployment], hash)
		}
	}
	return templates
}

func heldMessage(pod cluster.Pod, verdict admission.Verdict, templates map[admission.Key][]string) string {
	message := fmt.Sprintf("waiting for QueueProfile %q: %s", pod.Queue.Name, verdict.Message)
	deployment, hash := deploymentOf(pod)
	if slices.ContainsFunc(templates[deployment], func(other string) bool { return other != hash }) {
		return fmt.Sprintf("the rolling update of Deployment %q has no room for this surge pod: set its maxUnavailable to at least 1, so that an old pod leaves first; %s", deployment.Name, message)
	}
	return message
}
