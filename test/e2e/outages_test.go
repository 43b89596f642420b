package e2e

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
)

func (s space) awaitAdmission(words ...string) {
	s.Helper()
	s.eventually(func() error {
		return containing(s.kubectl("get", "qp", "uplink", "-o", "jsonpath={.status.admission}"), words...)
	})
}

func TestAServiceKeepsItsRoomThroughAnUpdateAndAChangeOfLeader(t *testing.T) {
	s := newSpace(t)
	s.peaksAtEight()
	const oneByOne = "replicas: 1, strategy: {rollingUpdate: {maxUnavailable: 1}}"
	s.apply(camera, uplink("50Mbit/s", "admission: {}"), workload("Deployment", "web", oneByOne, "one"),
		workload("StatefulSet", "db", "replicas: 1", "one"), workload("ReplicaSet", "set", "replicas: 1", "one"))
	s.expectPods(3, 0)
	s.createPods("waiter", "camera", 9)
	s.expectPods(8, 4)
	runs := func(app, image string) {
		t.Helper()
		s.eventually(func() error {
			if admitted, _ := s.pods(); !slices.ContainsFunc(admitted, func(p corev1.Pod) bool {
				return p.Labels["app"] == app && strings.HasSuffix(p.Spec.Containers[0].Image, image)
			}) {
				return fmt.Errorf("%s has lost its room", app)
			}
			return nil
		})
	}
	s.apply(workload("Deployment", "web", oneByOne, "two"))
	runs("web", "two")

	// With no operator, the new pod cannot even be created.
	s.awaitAdmission(`"kind":"StatefulSet","name":"db"`)
	operator.Kill()
	s.kubectl("delete", "pod", "db-0")
	operator = startOperator(t)
	runs("db", "one")
	s.expectPods(8, 4)

	s.kubectl("scale", "deployment/web", "statefulset/db", "replicaset/set", "--replicas=0")
	s.expectPods(8, 1)
}

func TestAProfileOutlastsItsPodsAndHarmsNoOthers(t *testing.T) {
	s := newSpace(t)
	s.apply(camera, sensor, uplink("50Mbit/s", "admission: {}"))
	s.createPods("old", "camera", 2)
	s.expectPods(2, 0)
	s.kubectl("wait", "--for=jsonpath={.metadata.finalizers[0]}="+v1alpha1.FinalizerInUse, "tp/camera")

	s.apply(object("TrafficProfile", "camera", "poisson: {rate: 1/s}")) // with no size, it does not suit the link
	s.awaitAdmission(`"standIns":[{"name":"camera"`)
	operator.Kill()
	operator = startOperator(t)
	s.createPods("new", "camera", 1)
	s.createPods("other", "sensor", 1)
	s.awaitPodCondition("new-000", corev1.ConditionFalse, "cannot be used")
	s.expectPods(3, 1)

	s.kubectl("delete", "tp", "camera", "--wait=false")
	s.awaitPodCondition("new-000", corev1.ConditionFalse, "being deleted")
	s.awaitAdmission(`"unscheduled":["old-000","old-001","other-000"]`)
	s.awaitEvent("PodsUnscheduled", "old-000")
	s.kubectl("delete", "pod", "old-000", "old-001")
	s.eventually(func() error {
		return expectGone(cluster.Client.Get(t.Context(), s.key("camera"), &v1alpha1.TrafficProfile{}))
	})
}

func TestPodsThatCannotStartTakeNoRoom(t *testing.T) {
	s := newSpace(t)
	s.peaksAtEight()
	s.apply(fmt.Sprintf(`---
{apiVersion: admissionregistration.k8s.io/v1, kind: ValidatingAdmissionPolicy, metadata: {name: %s}, spec: {
  matchConstraints: {resourceRules: [{apiGroups: [""], apiVersions: [v1], operations: [UPDATE], resources: [pods]}]},
  validations: [{expression: "!object.metadata.name.startsWith('frozen')", message: no updates}]}}
---
{apiVersion: admissionregistration.k8s.io/v1, kind: ValidatingAdmissionPolicyBinding, metadata: {name: %[1]s}, spec: {policyName: %[1]s, validationActions: [Deny]}}
`, s.name))
	thaw := func() error {
		_, err := cluster.Kubectl(context.Background(), "", "delete", "validatingadmissionpolicybinding", s.name, "--ignore-not-found")
		return err
	}
	t.Cleanup(func() { must(t, thaw()) })
	other := s.pod("behind", "camera")
	other.Spec.SchedulingGates = []corev1.PodSchedulingGate{{Name: "example.com/other"}}
	must(t, cluster.Client.Create(t.Context(), other))
	s.createPods("frozen", "camera", 8)
	s.eventually(func() error {
		if cluster.Client.Patch(t.Context(), s.pod("frozen-000", ""), client.RawPatch("application/merge-patch+json", []byte("{}")), client.DryRunAll) == nil {
			return errors.New("the policy is not yet in force")
		}
		return nil
	})
	s.apply(camera, uplink("50Mbit/s", "admission: {}"))
	s.createPods("innocent", "camera", 6)
	s.expectPods(6, 9)
	s.awaitPodCondition("frozen-000", corev1.ConditionFalse, "no updates")
	s.awaitPodCondition("behind", corev1.ConditionFalse, "BehindAnotherGate")
	s.kubectl("patch", "pod", "behind", "-p", `{"spec":{"schedulingGates":[{"$patch":"delete","name":"example.com/other"}]}}`)
	s.expectPods(7, 8)
	must(t, thaw())
	s.expectPods(8, 7)
}
