package route

import (
	"slices"
	"testing"

	gatewayv1 "sigs.k8s.io/gateway-api/apis/v1"
	"sigs.k8s.io/yaml"
)

func TestWhichRulesChange(t *testing.T) {
	for name, c := range map[string]struct {
		backends string
		changes  int
		matched  bool
	}{
		"far off":                {"{name: a}, {name: b}", 2, true},
		"within 1%":              {"{name: a, weight: 990}, {name: b, weight: 10}", 0, true},
		"shut off wrongly":       {"{name: a, weight: 1000}, {name: b, weight: 0}", 2, true},
		"one missing":            {"{name: a}", 0, false},
		"one twice":              {"{name: a}, {name: a}, {name: b}", 0, false},
		"written out in full":    {`{name: a, namespace: edge, group: "", kind: Service}, {name: b}`, 2, true},
		"in another namespace":   {"{name: a, namespace: other}, {name: b}", 0, false},
		"of another kind":        {"{name: a, group: multicluster.x-k8s.io, kind: ServiceImport}, {name: b}", 0, false},
		"beside such a namesake": {"{name: a, namespace: other}, {name: a, weight: 500}, {name: b, weight: 500}", 2, true},
	} {
		var route gatewayv1.HTTPRoute
		if err := yaml.Unmarshal([]byte("{metadata: {namespace: edge}, spec: {rules: [{}, {backendRefs: ["+c.backends+"]}]}}"), &route); err != nil {
			t.Fatal(err)
		}
		if changes, matched := changesTo(&route, map[string]int32{"a": 995, "b": 5}); len(changes) != c.changes || matched != c.matched {
			t.Errorf("%s: got %v and %v", name, changes, matched)
		}
	}
}

func TestOtherBackendsKeepTheirShare(t *testing.T) {
	for _, c := range [][2][]int{
		{{40, 40, 20}, {53, 27, 20}},
		{{1, 1, 3}, {132, 68, 300}},
		{{1, 1, 0}, {662, 338, 0}},
		{{0, 0, 5}, {0, 0, 5}},
		{{2, 1, 1}, {2, 1, 1}},
		{{1, 2, 999999}, {2, 1, 999999}},
	} {
		shares := map[int]int{0: 662, 1: 338}
		if got := reweighed(c[0], shares); !slices.Equal(got, c[1]) || !slices.Equal(reweighed(got, shares), got) {
			t.Errorf("%v became %v, want %v", c[0], got, c[1])
		}
	}
}
