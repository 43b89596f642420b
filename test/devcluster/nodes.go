package devcluster

import (
	"context"
	"maps"
	"slices"
	"time"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/wait"
	"sigs.k8s.io/controller-runtime/pkg/client"
)

// AddNode adds a node that the scheduler takes for a ready one, with 8 cores.
func (c *Cluster) AddNode(ctx context.Context, name string, labels map[string]string, taints ...corev1.Taint) error {
	room := corev1.ResourceList{corev1.ResourceCPU: resource.MustParse("8"), corev1.ResourceMemory: resource.MustParse("32Gi"), corev1.ResourcePods: resource.MustParse("110")}
	node := &corev1.Node{
		ObjectMeta: metav1.ObjectMeta{Name: name, Labels: map[string]string{corev1.LabelHostname: name}},
		Status:     corev1.NodeStatus{Capacity: room, Allocatable: room, Conditions: []corev1.NodeCondition{{Type: corev1.NodeReady, Status: corev1.ConditionTrue}}},
	}
	maps.Copy(node.Labels, labels)
	if err := c.Client.Create(ctx, node); err != nil {
		return err
	}
	node.Spec.Taints = taints // in place of the one that marks a new node as not ready
	return c.Client.Update(ctx, node)
}

// PlayKubelet reports the pods of the nodes with some labels as running, and confirms their deletion, until the
// context ends. It leaves a pod that has another party's finalizer as a lost node would.
func (c *Cluster) PlayKubelet(ctx context.Context, nodeLabels map[string]string) {
	wait.UntilWithContext(ctx, func(ctx context.Context) {
		var nodes corev1.NodeList
		_ = c.Client.List(ctx, &nodes, client.MatchingLabels(nodeLabels)) // whatever fails is tried again in the next turn
		for _, node := range nodes.Items {
			var pods corev1.PodList
			_ = c.Client.List(ctx, &pods, client.MatchingFields{"spec.nodeName": node.Name}, &client.ListOptions{Raw: &metav1.ListOptions{ResourceVersion: "0"}})
			for _, pod := range pods.Items {
				_ = c.tend(ctx, &pod)
			}
		}
	}, 200*time.Millisecond)
}

func (c *Cluster) tend(ctx context.Context, pod *corev1.Pod) error {
	switch deleted := pod.DeletionTimestamp != nil; {
	case deleted && slices.ContainsFunc(pod.Finalizers, func(name string) bool { return name != batchv1.JobTrackingFinalizer }):
		return nil
	case deleted && (pod.Status.Phase == corev1.PodFailed || pod.Status.Phase == corev1.PodSucceeded):
		return c.Client.Delete(ctx, pod, client.GracePeriodSeconds(0), client.Preconditions{UID: &pod.UID})
	case deleted:
		pod.Status.Phase = corev1.PodFailed
	case pod.Status.Phase == corev1.PodPending:
		now := metav1.Now()
		pod.Status.Phase, pod.Status.StartTime = corev1.PodRunning, &now
		pod.Status.Conditions = append(pod.Status.Conditions, corev1.PodCondition{Type: corev1.PodReady, Status: corev1.ConditionTrue, LastTransitionTime: now})
		for _, container := range pod.Spec.Containers {
			pod.Status.ContainerStatuses = append(pod.Status.ContainerStatuses, corev1.ContainerStatus{
				Name: container.Name, Image: container.Image, Ready: true, State: corev1.ContainerState{Running: &corev1.ContainerStateRunning{StartedAt: now}},
			})
		}
	default:
		return nil
	}
	return c.Client.Status().Update(ctx, pod)
}
