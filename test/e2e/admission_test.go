package e2e

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
	coordinationv1 "k8s.io/api/coordination/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/watch"
	"k8s.io/client-go/tools/cache"
	watchtools "k8s.io/client-go/tools/watch"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/admission"
	"github.com/sojourn-operator/sojourn/test/devcluster"
)

var (
	camera = object("TrafficProfile", "camera", `size: {distribution: Exponential, mean: 1400}, markov: {states:
  [{name: high, rate: 8Mbit/s, meanDuration: 40ms}, {name: low, rate: 1Mbit/s, meanDuration: 160ms}]}`)
	sensor = object("TrafficProfile", "sensor", "size: {distribution: Exponential, mean: 1400}, poisson: {rate: 1/s}")
)

// uplink has room for 8 cameras at 50Mbit/s.
func uplink(rate, more string) string {
	return object("QueueProfile", "uplink", "link: {rate: "+rate+", buffer: 300}, objectives: [{name: late, delay: 5ms, maxProbability: 0.001}], "+more)
}

func workload(kind, name, spec, image string) string {
	version, selector, restart := "apps/v1", "selector: {matchLabels: {app: "+name+"}}, ", ""
	if kind == "Job" {
		version, selector, restart = "batch/v1", "", "restartPolicy: Never, "
	}
	return fmt.Sprintf(`---
{apiVersion: %s, kind: %s, metadata: {name: %s}, spec: {%s%s, template: {spec: {%scontainers: [{name: a, image: example.com/%s}]},
  metadata: {labels: {app: %[3]s, sojourn.dev/queue-profile: uplink, sojourn.dev/traffic-profile: camera}}}}}
`, version, kind, name, selector, spec, restart, image)
}

func (s space) pod(name, traffic string) *corev1.Pod {
	pod := &corev1.Pod{
		ObjectMeta: metav1.ObjectMeta{Namespace: s.name, Name: name},
		Spec:       corev1.PodSpec{Containers: []corev1.Container{{Name: "a", Image: "example.com/a"}}},
	}
	if traffic != "" {
		pod.Labels = map[string]string{v1alpha1.LabelQueueProfile: "uplink", v1alpha1.LabelTrafficProfile: traffic}
	}
	return pod
}

// createPods creates many at once, trying again as a workload's controller would.
func (s space) createPods(prefix, traffic string, count int) {
	s.Helper()
	var group errgroup.Group
	group.SetLimit(50)
	for i := range count {
		group.Go(func() error {
			return devcluster.Await(s.Context(), time.Minute, func() error {
				return client.IgnoreAlreadyExists(cluster.Client.Create(s.Context(), s.pod(fmt.Sprintf("%s-%03d", prefix, i), traffic)))
			})
		})
	}
	must(s, group.Wait())
}

func (s space) pods() (admitted, waiting []corev1.Pod) {
	s.Helper()
	var list corev1.PodList
	must(s, cluster.Client.List(s.Context(), &list, client.InNamespace(s.name), client.HasLabels{v1alpha1.LabelQueueProfile}))
	for _, pod := range slices.DeleteFunc(list.Items, func(pod corev1.Pod) bool { return admission.IsOver(&pod) }) {
		if admission.IsGated(&pod) {
			waiting = append(waiting, pod)
		} else {
			admitted = append(admitted, pod)
		}
	}
	return admitted, waiting
}

func (s space) expectPods(admitted, waiting int) {
	s.Helper()
	s.steadily(func() error {
		if in, out := s.pods(); len(in) != admitted || len(out) != waiting {
			return fmt.Errorf("%d pods are admitted and %d wait, want %d and %d", len(in), len(out), admitted, waiting)
		}
		return nil
	})
}

func (s space) awaitPodCondition(name string, status corev1.ConditionStatus, words ...string) (message string) {
	s.Helper()
	s.eventually(func() error {
		var pod corev1.Pod
		err := cluster.Client.Get(s.Context(), s.key(name), &pod)
		for _, c := range pod.Status.Conditions {
			if c.Type == v1alpha1.PodConditionAdmitted && c.Status == status {
				message = c.Message
				return containing(c.Reason+": "+c.Message, words...)
			}
		}
		return errors.Join(err, fmt.Errorf("pod %s has %+v", name, pod.Status.Conditions))
	})
	return message
}

// peaksAtEight watches every change until the test ends, so that even a passing excess fails it.
// It returns the number admitted.
func (s space) peaksAtEight() *atomic.Int32 {
	// A busy API server may end a watch, so it is taken up again where it stopped.
	var list corev1.PodList
	must(s, cluster.Client.List(s.Context(), &list, client.InNamespace(s.name)))
	watcher, err := watchtools.NewRetryWatcherWithContext(context.Background(), list.ResourceVersion, &cache.ListWatch{
		WatchFuncWithContext: func(ctx context.Context, options metav1.ListOptions) (watch.Interface, error) {
			return cluster.Client.Watch(ctx, &corev1.PodList{}, client.InNamespace(s.name), &client.ListOptions{Raw: &options})
		},
	})
	must(s, err)
	count, done := new(atomic.Int32), make(chan int)
	go func() {
		admitted, peak := map[string]bool{}, 0
		note := func(pod *corev1.Pod, deleted bool) {
			if admitted[pod.Name] = true; deleted || admission.IsGated(pod) || admission.IsOver(pod) {
				delete(admitted, pod.Name)
			}
			count.Store(int32(len(admitted)))
			peak = max(peak, len(admitted))
		}
		for i := range list.Items {
			note(&list.Items[i], false)
		}
		for event := range watcher.ResultChan() {
			if pod, ok := event.Object.(*corev1.Pod); ok {
				note(pod, event.Type == watch.Deleted)
			}
		}
		done <- peak
	}()
	s.Cleanup(func() {
		watcher.Stop()
		if peak := <-done; peak != 8 {
			s.Errorf("at most %d pods were seen admitted at once, want 8", peak)
		}
	})
	return count
}

func (s space) refuses(err error, words ...string) {
	s.Helper()
	if err == nil {
		s.Fatalf("it was allowed, but should have been refused with %q", words)
	}
	must(s, containing(err.Error(), words...))
}

func TestADeploymentOfFortyGetsEight(t *testing.T) {
	s := newSpace(t)
	s.peaksAtEight()
	s.apply(camera, uplink("50Mbit/s", "admission: {}"), workload("Deployment", "cameras", "replicas: 1", "one"))
	s.eventually(func() error {
		return containing(s.kubectl("get", "qp", "uplink", "-o", "jsonpath={.status.admission}"), `"admittedPods":1`, `{"pods":7,"trafficProfile":"camera"}`)
	})
	s.kubectl("scale", "deployment", "cameras", "--replicas=40")
	s.expectPods(8, 32)
	admitted, waiting := s.pods()
	s.awaitPodCondition(waiting[0].Name, corev1.ConditionFalse, `"late"`, "0.00238", "0.001")
	s.awaitEvent("HeldByLatencyBudget", `"late"`, "0.00238", "0.001")
	s.eventually(func() error {
		return containing(s.kubectl("get", "qp", "uplink", "-o", "jsonpath={.status}"), `"admittedPods":8`, `"waitingPods":32`, `"predicted":0.00084`, "pods/camera")
	})
	s.kubectl("delete", "pod", admitted[0].Name)
	s.expectPods(8, 32)
	s.awaitEvent("Admitted")
}

func TestACrowdGetsEightThoughTheLeaderIsKilled(t *testing.T) {
	s := newSpace(t)
	withoutOperator(t)
	leader := withOperator(t, "--leader-elect")
	s.eventually(func() error {
		return cluster.Client.Get(t.Context(), client.ObjectKey{Namespace: devcluster.Namespace, Name: "sojourn"}, &coordinationv1.Lease{})
	})
	withOperator(t, "--leader-elect")
	s.apply(camera, uplink("50Mbit/s", "admission: {}"))
	admitted := s.peaksAtEight()
	go func() {
		for admitted.Load() == 0 && t.Context().Err() == nil {
			time.Sleep(time.Millisecond)
		}
		leader.Kill()
	}()
	s.createPods("camera", "camera", 200)
	s.expectPods(8, 192)
	select {
	case <-leader.Exited():
	case <-time.After(time.Minute):
		t.Fatal("the watch saw nothing, so the leader was not killed")
	}
	first, _ := s.pods()
	s.kubectl("delete", "pod", first[0].Name)
	s.expectPods(8, 191)
}

func TestOrderOfAdmission(t *testing.T) {
	s := newSpace(t)
	s.apply(camera, sensor, "---\n{apiVersion: scheduling.k8s.io/v1, kind: PriorityClass, metadata: {name: urgent}, value: 1000}\n")
	s.createPods("old", "camera", 8)
	s.awaitPodCondition("old-000", corev1.ConditionFalse, "NotAccepted", "does not exist")
	time.Sleep(time.Second) // ages are in whole seconds
	urgent := s.pod("urgent", "camera")
	urgent.Spec.PriorityClassName = "urgent"
	urgent.Spec.SchedulingGates = []corev1.PodSchedulingGate{{Name: "example.com/other"}}
	must(t, errors.Join(cluster.Client.Create(t.Context(), s.pod("a-young", "camera")), cluster.Client.Create(t.Context(), urgent)))
	s.createPods("small", "sensor", 1)
	s.createPods("lost", "missing", 1)
	s.apply(uplink("50Mbit/s", ""))
	s.awaitPodCondition("old-000", corev1.ConditionFalse, "takes no pods")

	s.apply(uplink("50Mbit/s", "admission: {}"))
	s.expectPods(9, 3)
	s.awaitPodCondition("small-000", corev1.ConditionTrue)
	s.awaitPodCondition("lost-000", corev1.ConditionFalse, "MissingReference", `"missing"`)
	s.awaitPodCondition("a-young", corev1.ConditionFalse, "ObjectiveViolated")
	must(t, cluster.Client.Get(t.Context(), s.key("urgent"), urgent))
	if gates := urgent.Spec.SchedulingGates; len(gates) != 1 || gates[0].Name != "example.com/other" {
		t.Errorf("the urgent pod has the gates %v", gates)
	}

	s.kubectl("patch", "pod", "old-000", "--subresource=status", "-p", `{"status":{"phase":"Succeeded"}}`)
	s.expectPods(9, 2)
	s.awaitPodCondition("a-young", corev1.ConditionFalse)
}

func TestAdmittedPodsKeepTheirRoom(t *testing.T) {
	s := newSpace(t)
	s.apply(camera, sensor, uplink("50Mbit/s", "admission: {}"))
	s.createPods("camera", "camera", 8)
	s.expectPods(8, 0)

	s.kubectl("delete", "tp", "camera")
	s.createPods("sensor", "sensor", 1)
	s.awaitQueue("uplink", "Ready", "MissingReference", `"camera"`)
	s.expectPods(8, 1)

	s.apply(uplink("30Mbit/s", "admission: {}"), camera)
	s.awaitQueue("uplink", "WithinBudget", "ObjectiveViolated")
	s.awaitPodCondition("sensor-000", corev1.ConditionFalse, "already admitted")
	s.expectPods(8, 1)

	s.apply(uplink("30Mbit/s", "admission: {mode: Warn}"))
	s.expectPods(9, 0)
	s.awaitPodCondition("sensor-000", corev1.ConditionTrue, "AdmittedOverBudget", `"late"`)
	s.awaitEvent("AdmittedOverBudget")
	must(t, containing(s.apply(workload("Deployment", "more", "replicas: 2", "one")), "Warning", "do not fit"))
	bound := s.pod("bound", "sensor")
	bound.Spec.NodeName = "node"
	must(t, cluster.Client.Create(t.Context(), bound))
}

func TestAnInconclusiveResultAdmitsNoOne(t *testing.T) {
	s := newSpace(t)
	s.apply(sensor, object("QueueProfile", "uplink", "link: {rate: 1Gbit/s}, method: Simulation, admission: {}, objectives: [{name: late, delay: 1s, maxProbability: 1e-12}]"))
	s.createPods("sensor", "sensor", 1)
	s.awaitPodCondition("sensor-000", corev1.ConditionFalse, "Inconclusive")
	s.expectPods(0, 1)
}

func TestWorkloadsGetAnEarlyAnswer(t *testing.T) {
	s := newSpace(t)
	dryRun := func(manifest string) (string, error) {
		return s.try("# YAML\n"+manifest, "apply", "--server-side", "--force-conflicts", "--dry-run=server", "-f", "-")
	}
	refused := func(manifest string, words ...string) {
		t.Helper()
		_, err := dryRun(manifest)
		s.refuses(err, words...)
	}
	warned := func(words ...string) {
		t.Helper()
		output, err := dryRun(workload("Deployment", "a", "replicas: 99", "one"))
		must(t, errors.Join(err, containing(output, append(words, "Warning")...)))
	}
	warned("does not exist")
	s.apply(uplink("50Mbit/s", "admission: {}"))
	warned(`TrafficProfile "camera"`)
	s.apply(camera)
	refused(workload("Deployment", "a", "replicas: 9", "one"), "spec.replicas", "8 would")
	refused(workload("StatefulSet", "a", "replicas: 9", "one"), "8 would")
	refused(workload("Job", "a", "parallelism: 20, completions: 9", "one"), "spec.parallelism", "9 replicas")

	s.apply(workload("Deployment", "a", "replicas: 5", "one"), workload("Job", "job", "parallelism: 20, completions: 2", "one"))
	s.expectPods(7, 0)
	s.apply(workload("Deployment", "a", "replicas: 6", "one"))
	refused(workload("Deployment", "a", "replicas: 7", "one"), "6 would")
	s.kubectl("scale", "deployment", "a", "--replicas=12")
	s.apply(workload("Deployment", "a", "replicas: 11", "one"))
	s.kubectl("annotate", "deployment", "a", "unrelated=edit")
	s.expectPods(8, 5)

	s.kubectl("delete", "deployment,job", "--all")
	s.expectPods(0, 0)
	s.apply(strings.NewReplacer("link:", "admission: {}, link:", "0.01}", "1}").Replace(slowQueue("uplink", 1)), object("TrafficProfile", "camera", "poisson: {rate: 1/s}"))
	warned("could not be checked")
}

func TestARollingUpdateWithoutRoomNamesMaxUnavailable(t *testing.T) {
	s := newSpace(t)
	s.peaksAtEight()
	const spec = "replicas: 8, strategy: {rollingUpdate: {maxUnavailable: 0, maxSurge: 1}}"
	s.apply(camera, uplink("50Mbit/s", "admission: {}"), workload("Deployment", "a", spec, "one"))
	s.expectPods(8, 0)
	s.apply(workload("Deployment", "a", spec, "two"))
	s.awaitEvent("HeldByLatencyBudget", "rolling update", "maxUnavailable")
}

func TestTheGateCannotBeBypassed(t *testing.T) {
	s := newSpace(t)
	s.createPods("held", "camera", 1)
	s.createPods("plain", "", 1)
	refused := func(word string, args ...string) {
		t.Helper()
		_, err := s.try("", args...)
		s.refuses(err, word)
	}
	refused("only the Sojourn operator", "patch", "pod", "held-000", "--type=json", "-p", `[{"op":"remove","path":"/spec/schedulingGates"}]`)
	refused("cannot be added, changed or removed", "label", "pod", "held-000", v1alpha1.LabelQueueProfile+"-")
	refused("cannot be added, changed or removed", "label", "pod", "held-000", "--overwrite", v1alpha1.LabelTrafficProfile+"=small")
	refused("cannot be added, changed or removed", "label", "pod", "held-000", v1alpha1.LabelQueueNamespace+"=other")
	refused("cannot be added, changed or removed", "label", "pod", "plain-000", v1alpha1.LabelQueueProfile+"=uplink")
	refused("cannot be added, changed or removed", "patch", "pod", "held-000", "--subresource=status", "-p", `{"metadata":{"labels":{"sojourn.dev/traffic-profile":"small"}}}`)
	s.kubectl("label", "pod", "held-000", "unrelated=edit")

	bound, half := s.pod("bound", "camera"), s.pod("half", "camera")
	bound.Spec.NodeName = "node"
	delete(half.Labels, v1alpha1.LabelTrafficProfile)
	s.refuses(cluster.Client.Create(t.Context(), bound), "nodeName", "nodeSelector")
	s.refuses(cluster.Client.Create(t.Context(), half), v1alpha1.LabelTrafficProfile)
}

func TestOtherNamespacesJoinOnlyIfSelected(t *testing.T) {
	owner, guest := newSpace(t), newSpace(t)
	owner.apply(uplink("50Mbit/s", "admission: {namespaceSelector: {matchLabels: {tenant: "+guest.name+"}}}"))
	guest.apply(camera)
	for name, queue := range map[string]string{"real": "uplink", "guess": "secret"} {
		pod := guest.pod(name, "camera")
		pod.Labels[v1alpha1.LabelQueueNamespace], pod.Labels[v1alpha1.LabelQueueProfile] = owner.name, queue
		must(t, cluster.Client.Create(t.Context(), pod))
	}
	known, guess := guest.awaitPodCondition("real", corev1.ConditionFalse), guest.awaitPodCondition("guess", corev1.ConditionFalse)
	if known != strings.Replace(guess, "secret", "uplink", 1) {
		t.Errorf("the messages tell a profile that exists from one that does not: %q and %q", known, guess)
	}
	guest.expectPods(0, 2)
	guest.kubectl("label", "namespace", guest.name, "tenant="+guest.name)
	guest.expectPods(1, 1)
	guest.kubectl("label", "namespace", guest.name, "tenant-")
	owner.steadily(func() error {
		return containing(owner.kubectl("get", "qp", "uplink", "-o", "jsonpath={.status}"), `"admittedPods":1`, "pods/"+guest.name+"/camera")
	})
}

func TestWithTheOperatorDownOnlyLabelledPodsFail(t *testing.T) {
	s := newSpace(t)
	s.createPods("held", "camera", 1)
	withoutOperator(t)
	s.refuses(cluster.Client.Create(t.Context(), s.pod("labelled", "camera")), "gate.sojourn.dev")
	must(t, cluster.Client.Create(t.Context(), s.pod("plain", "")))
	s.kubectl("create", "deployment", "plain", "--image=example.com/a")
	s.kubectl("annotate", "pod", "held-000", "unrelated=edit")
	s.kubectl("delete", "pod", "held-000")
	for _, name := range []string{"kube-system", devcluster.Namespace} {
		pod := space{t, name}.pod("exempt", "camera")
		if must(t, cluster.Client.Create(t.Context(), pod, client.DryRunAll)); admission.IsGated(pod) {
			t.Errorf("a pod in %s is gated", name)
		}
	}
}
