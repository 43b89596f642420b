package e2e

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
	"github.com/sojourn-operator/sojourn/test/devcluster"
)

// A space is one test's namespace.
type space struct {
	testing.TB
	name string
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newSpace(t testing.TB) space {
	t.Helper()
	namespace := &corev1.Namespace{ObjectMeta: metav1.ObjectMeta{GenerateName: "test-"}}
	must(t, cluster.Client.Create(t.Context(), namespace))
	t.Cleanup(func() {
		for _, kind := range []client.Object{&v1alpha1.QueueProfile{}, &v1alpha1.PathSplit{}, &v1alpha1.PathBudget{}, &v1alpha1.TrafficProfile{}} {
			must(t, cluster.Client.DeleteAllOf(context.Background(), kind, client.InNamespace(namespace.Name)))
		}
	})
	return space{t, namespace.Name}
}

// object writes one of Sojourn's objects with a spec in flow style.
func object(kind, name, spec string) string {
	return fmt.Sprintf("---\n{apiVersion: sojourn.dev/v1alpha1, kind: %s, metadata: {name: %s}, spec: {%s}}\n", kind, name, spec)
}

func (s space) try(stdin string, args ...string) (string, error) {
	return cluster.Kubectl(s.Context(), stdin, append([]string{"--namespace", s.name}, args...)...)
}

func (s space) kubectl(args ...string) string {
	s.Helper()
	output, err := s.try("", args...)
	must(s, err)
	return output
}

func (s space) apply(manifests ...string) string {
	s.Helper()
	output, err := s.try("# YAML\n"+strings.Join(manifests, ""), "apply", "--server-side", "--force-conflicts", "-f", "-")
	must(s, err)
	return output
}

func (s space) key(name string) client.ObjectKey {
	return client.ObjectKey{Namespace: s.name, Name: name}
}

func (s space) eventually(check func() error) {
	s.Helper()
	must(s, devcluster.Await(s.Context(), 90*time.Second, check))
}

// steadily fails unless a check passes, and goes on passing for a while.
func (s space) steadily(check func() error) {
	s.Helper()
	s.eventually(check)
	for range 8 {
		time.Sleep(100 * time.Millisecond)
		must(s, check())
	}
}

func containing(text string, words ...string) error {
	for _, word := range words {
		if !strings.Contains(text, word) {
			return fmt.Errorf("%q is not in %q", word, text)
		}
	}
	return nil
}

// await reads an object until a condition, at its generation, has a reason and a message with some words.
func (s space) await(name string, into client.Object, kind, reason string, words ...string) {
	s.Helper()
	s.eventually(func() error {
		if err := cluster.Client.Get(s.Context(), s.key(name), into); err != nil {
			return err
		}
		conditions := *evaluate.ConditionsOf(into)
		c := meta.FindStatusCondition(conditions, kind)
		if c == nil || c.Reason != reason || c.ObservedGeneration != into.GetGeneration() {
			return fmt.Errorf("%s of %s is not %s: %+v", kind, name, reason, conditions)
		}
		return containing(c.Message, words...)
	})
}

func (s space) awaitQueue(name, kind, reason string, words ...string) *v1alpha1.QueueProfile {
	s.Helper()
	profile := &v1alpha1.QueueProfile{}
	s.await(name, profile, kind, reason, words...)
	return profile
}

func (s space) awaitEvent(reason string, words ...string) {
	s.Helper()
	s.eventually(func() error {
		var events corev1.EventList
		err := cluster.Client.List(s.Context(), &events, client.InNamespace(s.name), client.MatchingFields{"reason": reason})
		if !slices.ContainsFunc(events.Items, func(e corev1.Event) bool { return containing(e.Message, words...) == nil }) {
			return errors.Join(err, fmt.Errorf("no %s event has %q among %d", reason, words, len(events.Items)))
		}
		return nil
	})
}

// writes counts the operator's writes to the namespace, other than events.
func (s space) writes() (count int) {
	s.Helper()
	events, err := requests()
	must(s, err)
	for _, e := range events {
		if e.ObjectRef.Namespace == s.name && e.ObjectRef.Resource != "events" && !slices.Contains([]string{"get", "list", "watch"}, e.Verb) {
			count++
		}
	}
	return count
}

func startOperator(t testing.TB, flags ...string) *devcluster.Operator {
	t.Helper()
	replica, err := cluster.StartOperator(context.Background(), binary, flags...)
	must(t, err)
	return replica
}

// withoutOperator stops the usual operator until the test ends.
func withoutOperator(t testing.TB) {
	operator.Stop()
	t.Cleanup(func() { operator = startOperator(t) })
}

// withOperator runs a replica until the test ends.
func withOperator(t testing.TB, flags ...string) *devcluster.Operator {
	t.Helper()
	replica := startOperator(t, flags...)
	t.Cleanup(replica.Stop)
	return replica
}
