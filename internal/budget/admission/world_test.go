package admission

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
	"github.com/sojourn-operator/sojourn/internal/budget/resolve"
)

// rates are those of the Poisson profiles. By the M/M/1 formula, the link takes up to capacity a second.
var rates = map[string]int{"tiny": 1, "small": 10, "renamed": 10, "medium": 20, "large": 30, "huge": 50}

const capacity = 44

// A world is a cluster with one link, and a clock that a test moves.
type world struct {
	*testing.T
	profile  *v1alpha1.QueueProfile
	traffic  map[Key]*v1alpha1.TrafficProfile
	pods     []*corev1.Pod
	nodes    []*corev1.Node
	intents  map[string]Intent
	volumes  []*corev1.NodeSelector
	refused  map[types.UID]string
	now      time.Time
	last     *Decision
	lastGood map[Key]*v1alpha1.TrafficProfile
	analyses int
}

func newWorld(t *testing.T) *world {
	w := &world{T: t, traffic: map[Key]*v1alpha1.TrafficProfile{}, intents: map[string]Intent{}, now: time.Unix(1e9, 0), last: &Decision{}}
	w.profile = &v1alpha1.QueueProfile{Spec: v1alpha1.QueueProfileSpec{
		Link: &v1alpha1.Link{Rate: "100/s"}, Objectives: []v1alpha1.Objective{{Name: "mean", MeanDelay: "18ms"}}, Admission: &v1alpha1.Admission{},
	}}
	for name, rate := range rates {
		w.traffic[Key{Name: name}] = &v1alpha1.TrafficProfile{Spec: v1alpha1.TrafficProfileSpec{Traffic: v1alpha1.Traffic{Poisson: &v1alpha1.Poisson{Rate: v1alpha1.Rate(fmt.Sprint(rate, "/s"))}}}}
	}
	return w
}

// addNodes gives each node a link of its own.
func (w *world) addNodes(names ...string) {
	w.profile.Spec.Admission.TopologyKey = corev1.LabelHostname
	for _, name := range names {
		room := corev1.ResourceList{corev1.ResourceCPU: resource.MustParse("2"), corev1.ResourcePods: resource.MustParse("110")}
		w.nodes = append(w.nodes, &corev1.Node{ObjectMeta: metav1.ObjectMeta{Name: name, Labels: map[string]string{corev1.LabelHostname: name}}, Status: corev1.NodeStatus{Allocatable: room}})
	}
}

type option func(*corev1.Pod)

func sends(traffic string) option {
	return func(p *corev1.Pod) { p.Labels[v1alpha1.LabelTrafficProfile] = traffic }
}

func urgent(p *corev1.Pod) { p.Spec.Priority = new(int32(9)) }

func on(node string) option {
	return func(p *corev1.Pod) { p.Spec.SchedulingGates, p.Spec.NodeName = nil, node }
}

func of(kind, name string) option {
	return func(p *corev1.Pod) {
		p.Labels["app"], p.OwnerReferences = name, []metav1.OwnerReference{{Kind: kind, Name: name, Controller: new(true)}}
	}
}

func revised(deployment, hash string) option {
	return func(p *corev1.Pod) {
		of(ReplicaSet, deployment+"-"+hash)(p)
		p.Labels["app"], p.Labels["pod-template-hash"] = deployment, hash
	}
}

func pinned(node string) option {
	return func(p *corev1.Pod) { *p = *withAffinity(p, onlyNode(node)) }
}

func onlyNode(name string) *corev1.NodeSelector {
	return &corev1.NodeSelector{NodeSelectorTerms: []corev1.NodeSelectorTerm{{
		MatchFields: []corev1.NodeSelectorRequirement{{Key: metav1.ObjectNameField, Operator: corev1.NodeSelectorOpIn, Values: []string{name}}},
	}}}
}

func unschedulable(p *corev1.Pod) {
	p.Status.Conditions = []corev1.PodCondition{{Type: corev1.PodScheduled, Reason: corev1.PodReasonUnschedulable}}
}

// add creates gated pods, small unless an option says otherwise, and lets a second pass.
func (w *world) add(names string, options ...option) {
	for name := range strings.FieldsSeq(names) {
		pod := &corev1.Pod{
			ObjectMeta: metav1.ObjectMeta{Name: name, UID: types.UID(name + w.now.String()), CreationTimestamp: metav1.NewTime(w.now), Labels: map[string]string{v1alpha1.LabelTrafficProfile: "small"}},
			Spec:       corev1.PodSpec{SchedulingGates: []corev1.PodSchedulingGate{{Name: v1alpha1.SchedulingGate}}},
		}
		for _, change := range options {
			change(pod)
		}
		w.pods = append(w.pods, pod)
	}
	w.pass(time.Second)
}

func (w *world) pass(d time.Duration) { w.now = w.now.Add(d) }

func (w *world) pod(name string) *corev1.Pod {
	return w.pods[slices.IndexFunc(w.pods, func(p *corev1.Pod) bool { return p.Name == name })]
}

func (w *world) remove(names string) {
	w.pods = slices.DeleteFunc(w.pods, func(p *corev1.Pod) bool { return slices.Contains(strings.Fields(names), p.Name) })
}

// terminate starts a pod's grace period of 30 seconds.
func (w *world) terminate(name string) {
	w.pod(name).DeletionTimestamp, w.pod(name).DeletionGracePeriodSeconds = new(metav1.NewTime(w.now.Add(30*time.Second))), new(int64(30))
}

func (w *world) census() *Census {
	c := &Census{Profile: w.profile, Nodes: w.nodes, Now: w.now, Ledger: &Ledger{Profiles: maps.Clone(w.traffic), LastGood: w.lastGood}}
	c.Ledger.Base, c.Problem = resolve.QueueProfile(w.profile, nil)
	c.Ledger.Predict = func(ctx context.Context, q *resolve.Queue) (*evaluate.Prediction, error) {
		w.analyses++
		return evaluate.Predict(ctx, q)
	}
	for _, pod := range w.pods {
		c.Add(NewPod(pod, Member{Key{Name: "link"}, Traffic{Key{Name: pod.Labels[v1alpha1.LabelTrafficProfile]}, pod.Labels[v1alpha1.LabelClass]}}), true)
	}
	return c
}

// decide carries out decisions until none is due, and returns the names of the pods released.
func (w *world) decide() string {
	w.Helper()
	var released []string
	for range 100 {
		c := w.census()
		d, err := Decide(w.Context(), &Situation{
			Census: c, Book: w.last.Book, PassedOver: w.refused,
			Intent: func(workload Workload) (Intent, bool) {
				intent, known := w.intents[workload.Name]
				return intent, known
			},
			Volumes: func(*corev1.Pod) []*corev1.NodeSelector { return w.volumes },
		})
		if err != nil {
			w.Fatal(err)
		}
		w.last, w.lastGood = d, c.Ledger.Good(c.InUse(d))
		for _, release := range d.Releases {
			*release.Pod.Pod, released = *release.Applied(w.now).Pod, append(released, release.Name)
			if TopologyKey(w.profile) == "" {
				release.Spec.NodeName = "node"
			}
		}
		if !d.Again.Equal(w.now) {
			slices.Sort(released)
			return strings.Join(released, " ")
		}
	}
	w.Fatal("the decisions never end")
	return ""
}

func (w *world) releases(want string) {
	w.Helper()
	if got := w.decide(); got != want {
		w.Fatalf("released %q, want %q; holds: %v", got, want, w.holds())
	}
}

func (w *world) holds() map[string]string {
	holds := map[string]string{}
	for _, hold := range w.last.Holds {
		holds[hold.Name] = hold.Reason + ": " + hold.Message
	}
	return holds
}

// tells checks the reason that a pod waits. A word that starts with ! must not be in it.
func (w *world) tells(name string, words ...string) {
	w.Helper()
	says(w.T, cmp.Or(w.holds()[name], "nothing"), words...)
}

func says(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if absent, negated := strings.CutPrefix(word, "!"); strings.Contains(text, absent) == negated {
			t.Errorf("%q does not suit %q", word, text)
		}
	}
}

// choices returns the nodes that a released pod may go to.
func (w *world) choices(name string) []string {
	values, _ := allowedValues(w.pod(name), corev1.LabelHostname)
	return values
}

func (w *world) mayGo(name, want string) {
	w.Helper()
	if got := strings.Join(w.choices(name), " "); got != want {
		w.Errorf("%s may go to %q, want %q", name, got, want)
	}
}

// changeLeader keeps only what a status has.
func (w *world) changeLeader() {
	c := w.census()
	w.profile.Status.Admission = &v1alpha1.AdmissionStatus{Workloads: w.last.Book.Status(), StandIns: c.Ledger.StandIns(CountsOf(c.Admitted))}
	w.last, w.lastGood = &Decision{Book: OpenBook(w.profile, w.now)}, LastGoodOf(w.profile)
}

// serviceBesideWaiters fills the link with one pod of web and three of bulk, which has two more waiting.
func (w *world) serviceBesideWaiters(web option) {
	w.Helper()
	w.intents["web"], w.intents["bulk"] = Intent{Pods: 1, MaxUnavailable: 1}, Intent{Pods: 5}
	w.add("web-0", web)
	w.add("b1 b2 b3 b4 b5", revised("bulk", "a"))
	w.releases("b1 b2 b3 web-0")
	w.pass(time.Hour)
}

func play(t *testing.T, scenes map[string]func(*world)) {
	for name, scene := range scenes {
		t.Run(name, func(t *testing.T) { scene(newWorld(t)) })
	}
}
