package e2e

import (
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	gatewayv1 "sigs.k8s.io/gateway-api/apis/v1"
	"sigs.k8s.io/yaml"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
)

const httpRoute = `---
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata: {name: web}
spec:
  hostnames: [example.com]
  rules:
  - backendRefs: [{name: east, port: 80, weight: 100}, {name: canary, port: 80, weight: 250}, {name: west, port: 80, weight: 900}]
    timeouts: {request: 5s}
  - backendRefs: [{name: west, port: 81}]
    matches: [{path: {value: /admin}}]
`

func TestRouteWeightsFollowALinkModel(t *testing.T) {
	s, split := newSpace(t), &v1alpha1.PathSplit{}
	s.apply(object("LinkModel", "west", "rate: 100/s"), object("PathSplit", "split", `traffic: {poisson: {rate: 100/s}}, applyTo: {httpRoute: {name: web}},
  paths: [{name: a, backend: east, link: {rate: 100/s}}, {name: b, backend: west, linkRef: {name: west}}]`))
	s.await("split", split, "Applied", "GatewayAPINotInstalled")
	s.await("split", split, "Ready", "Analyzed")

	module, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "sigs.k8s.io/gateway-api").Output()
	must(t, err)
	s.kubectl("apply", "--server-side", "-f", filepath.Join(strings.TrimSpace(string(module)), "config/crd/standard/gateway.networking.k8s.io_httproutes.yaml"))
	s.await("split", split, "Applied", "RouteNotFound")
	s.apply(httpRoute)
	read := func() (route gatewayv1.HTTPRoute) {
		must(t, yaml.Unmarshal([]byte(s.kubectl("get", "httproute", "web", "-o", "yaml")), &route))
		return route
	}
	original := read()
	s.kubectl("annotate", "httproute", "web", v1alpha1.AnnotationPathSplit+"=another")
	s.await("split", split, "Applied", "RouteNotOptedIn", v1alpha1.AnnotationPathSplit)
	expect := func(east, west int32) {
		t.Helper()
		want := original.Spec.DeepCopy()
		want.Rules[0].BackendRefs[0].Weight, want.Rules[0].BackendRefs[2].Weight = &east, &west
		s.eventually(func() error {
			if diff := cmp.Diff(*want, read().Spec); diff != "" {
				return fmt.Errorf("the route differs:\n%s", diff)
			}
			return nil
		})
	}
	expect(100, 900)
	s.kubectl("annotate", "httproute", "web", "--overwrite", v1alpha1.AnnotationPathSplit+"=split")
	expect(500, 500)
	s.await("split", split, "Applied", "WeightsApplied")

	s.apply(object("LinkModel", "west", "rate: 101/s"))
	s.eventually(func() error { return containing(s.kubectl("get", "psplit"), "49.6%") })
	expect(500, 500)

	// Henri's (9): the spare capacity is shared in proportion to the roots of the rates.
	s.apply(object("LinkModel", "west", "rate: 64/s"))
	east := int32(math.Round(10 * (100 - 64*10.0/18)))
	expect(east, 1000-east)
	s.kubectl("patch", "httproute", "web", "--type=json", "-p", `[{"op":"replace","path":"/spec/rules/0/backendRefs/0/weight","value":7},
  {"op":"replace","path":"/spec/rules/0/backendRefs/2/weight","value":993}]`)
	expect(east, 1000-east)

	s.kubectl("patch", "httproute", "web", "--type=json", "-p", `[{"op":"remove","path":"/spec/rules/0/backendRefs/0"}]`)
	s.await("split", split, "Applied", "BackendNotFound", "east")
}
