package admission

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
)

// A domain is one copy of the link, with the pods that count on it. Without a topologyKey there is one, with no name.
type domain struct {
	name  string
	nodes []*node
	// counts has the pods by profile, and pods their total.
	counts    Counts
	pods      int
	workloads map[Workload]int
	// passing means that a pod counts here which is about to be bound, perhaps elsewhere.
	passing bool
}

func (d *domain) add(traffic Traffic, w Workload) {
	d.counts[traffic]++
	d.workloads[w]++
	d.pods++
}

type node struct {
	*corev1.Node
	// domain is nil if the node has no such link.
	domain *domain
	pods   []*corev1.Pod
	free   map[corev1.ResourceName]int64
}

// A layout is the domains of a link, in order of name.
type layout struct {
	key      string
	selector *metav1.LabelSelector
	domains  []*domain
	byName   map[string]*domain
	nodes    map[string]*node
}

// TopologyKey returns that of a profile, which may be nil.
func TopologyKey(profile *v1alpha1.QueueProfile) string {
	if profile == nil || profile.Spec.Admission == nil {
		return ""
	}
	return profile.Spec.Admission.TopologyKey
}

// newLayout sorts the nodes into domains, and counts the admitted pods in each.
func newLayout(c *Census) *layout {
	l := &layout{key: TopologyKey(c.Profile), byName: map[string]*domain{}, nodes: map[string]*node{}}
	of := func(name string) *domain {
		if l.byName[name] == nil {
			l.byName[name] = &domain{name: name, counts: Counts{}, workloads: map[Workload]int{}}
		}
		return l.byName[name]
	}
	if l.key == "" {
		of("")
	} else {
		l.selector = cmp.Or(c.Profile.Spec.Admission.NodeSelector, &metav1.LabelSelector{})
		selector, err := metav1.LabelSelectorAsSelector(l.selector)
		for _, given := range c.Nodes {
			n := &node{Node: given}
			if value, has := n.Labels[l.key]; has && err == nil && selector.Matches(labels.Set(n.Labels)) {
				n.domain = of(value)
				n.domain.nodes = append(n.domain.nodes, n)
			}
			l.nodes[n.Name] = n
		}
	}
	l.domains = slices.SortedFunc(maps.Values(l.byName), func(a, b *domain) int { return strings.Compare(a.name, b.name) })
	for _, pod := range c.Admitted {
		if n := l.nodes[pod.Spec.NodeName]; n != nil {
			n.pods = append(n.pods, pod.Pod)
		} else if l.key != "" && IsWarnOnly(c.Profile) { // it was not narrowed, and would count everywhere
			continue
		}
		domains := l.domainsOf(pod.Pod)
		for _, d := range domains {
			d.add(pod.Traffic, pod.Workload)
			d.passing = d.passing || len(domains) > 1 && pod.Spec.NodeName == "" && !pod.isStranded(c.Now)
		}
	}
	return l
}

// domainsOf returns where an admitted pod counts: its node's domain or, until that is known, each that it may yet go to.
func (l *layout) domainsOf(pod *corev1.Pod) (domains []*domain) {
	switch n := l.nodes[pod.Spec.NodeName]; {
	case l.key == "":
		return l.domains
	case n != nil && n.domain != nil:
		return []*domain{n.domain}
	case n != nil:
		return nil
	}
	names, narrowed := allowedValues(pod, l.key)
	if !narrowed && pod.Spec.NodeName == "" {
		return l.domains
	}
	for _, name := range names {
		if d := l.byName[name]; d != nil {
			domains = append(domains, d)
		}
	}
	return domains
}

func (l *layout) seatOf(pod Pod) seat {
	s := seat{traffic: pod.Traffic, uid: pod.UID, name: pod.Name, placed: l.key == ""}
	if n := l.nodes[pod.Spec.NodeName]; n != nil && n.domain != nil {
		s.domain, s.placed = n.domain.name, true
	}
	return s
}
