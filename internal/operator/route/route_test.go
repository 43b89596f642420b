package route

import (
	"testing"

	gatewayv1 "sigs.k8s.io/gateway-api/apis/v1"
)

func TestWhichRulesChange(t *testing.T) {
	type backend struct {
		name   string
		weight int32
	}
	for name, c := range map[string]struct {
		rule    []backend
		changes int
		matched bool
	}{
		"far off":          {[]backend{{"a", 1}, {"b", 1}}, 2, true},
		"within 1%":        {[]backend{{"a", 990}, {"b", 10}}, 0, true},
		"shut off wrongly": {[]backend{{"a", 1000}, {"b", 0}}, 2, true},
		"one missing":      {[]backend{{"a", 1}}, 0, false},
		"one twice":        {[]backend{{"a", 1}, {"a", 1}, {"b", 1}}, 0, false},
	} {
		var rule gatewayv1.HTTPRouteRule
		for _, b := range c.rule {
			var ref gatewayv1.HTTPBackendRef
			ref.Name, ref.Weight = gatewayv1.ObjectName(b.name), &b.weight
			rule.BackendRefs = append(rule.BackendRefs, ref)
		}
		route := &gatewayv1.HTTPRoute{Spec: gatewayv1.HTTPRouteSpec{Rules: []gatewayv1.HTTPRouteRule{rule}}}
		if changes, matched := changesTo(route, map[string]int32{"a": 995, "b": 5}); len(changes) != c.changes || matched != c.matched {
			t.Errorf("%s: got %v and %v", name, changes, matched)
		}
	}
}
