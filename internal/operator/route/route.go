// Package route writes a split's weights to a Gateway API HTTPRoute.
package route

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"gomodules.xyz/jsonpatch/v2"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/utils/ptr"
	"sigs.k8s.io/controller-runtime/pkg/client"
	gatewayv1 "sigs.k8s.io/gateway-api/apis/v1"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
)

// Kind is the HTTPRoute's.
var Kind = schema.GroupVersionKind{Group: gatewayv1.GroupName, Version: "v1", Kind: "HTTPRoute"}

// Reasons of the Applied condition.
const (
	ReasonApplied         = "WeightsApplied"
	ReasonNoGatewayAPI    = "GatewayAPINotInstalled"
	ReasonRouteNotFound   = "RouteNotFound"
	ReasonNotOptedIn      = "RouteNotOptedIn"
	ReasonBackendNotFound = "BackendNotFound"
	ReasonRefused         = "WriteRefused"
)

// deadband is the change of weight, out of 1000, below which a route is left alone.
const deadband = 10

// NotApplied returns a false Applied condition.
func NotApplied(reason, format string, values ...any) metav1.Condition {
	return evaluate.Condition(v1alpha1.ConditionApplied, false, reason, fmt.Sprintf(format, values...))
}

// Apply gives the split's route the weights in paths, and returns the Applied condition.
func Apply(ctx context.Context, c client.Client, split *v1alpha1.PathSplit, paths []v1alpha1.PathStatus) (metav1.Condition, error) {
	name, object := split.Spec.ApplyTo.HTTPRoute.Name, &unstructured.Unstructured{}
	object.SetGroupVersionKind(Kind)
	if err := c.Get(ctx, client.ObjectKey{Namespace: split.Namespace, Name: name}, object); err != nil {
		return NotApplied(ReasonRouteNotFound, "HTTPRoute %q does not exist in this namespace", name), client.IgnoreNotFound(err)
	}
	if object.GetAnnotations()[v1alpha1.AnnotationPathSplit] != split.Name {
		return NotApplied(ReasonNotOptedIn, "HTTPRoute %q has not opted in: annotate it with %s: %s", name, v1alpha1.AnnotationPathSplit, split.Name), nil
	}
	var route gatewayv1.HTTPRoute
	if err := runtime.DefaultUnstructuredConverter.FromUnstructured(object.Object, &route); err != nil {
		return metav1.Condition{}, err
	}
	weights := map[string]int32{}
	for i, path := range split.Spec.Paths {
		weights[path.Backend] = paths[i].Weight
	}
	changes, matched := changesTo(&route, weights)
	if !matched {
		return NotApplied(ReasonBackendNotFound, "no rule of HTTPRoute %q has each of %q exactly once in its backendRefs", name, slices.Sorted(maps.Keys(weights))), nil
	}
	if changes != nil {
		// The version makes the patch fail if the route, and so its opt-in or its order, has changed.
		patch, err := json.Marshal(append(changes, jsonpatch.NewOperation("replace", "/metadata/resourceVersion", route.ResourceVersion)))
		if err == nil {
			err = c.Patch(ctx, object, client.RawPatch(types.JSONPatchType, patch))
		}
		if apierrors.IsForbidden(err) || apierrors.IsInvalid(err) || apierrors.IsBadRequest(err) {
			return NotApplied(ReasonRefused, "%v", err), nil
		}
		if err != nil {
			return metav1.Condition{}, err
		}
	}
	return evaluate.Condition(v1alpha1.ConditionApplied, true, ReasonApplied, fmt.Sprintf("HTTPRoute %q has these weights, to within 1%%", name)), nil
}

// changesTo patches the rules that have every backend. In a rule with only some of them, a weight of
// zero could leave requests with nowhere to go.
func changesTo(route *gatewayv1.HTTPRoute, weights map[string]int32) (changes []jsonpatch.Operation, matched bool) {
	for r, rule := range route.Spec.Rules {
		var own []jsonpatch.Operation
		seen, matters := map[string]bool{}, false
		for b, backend := range rule.BackendRefs {
			weight, named := weights[string(backend.Name)]
			if !named {
				continue
			}
			current := ptr.Deref(backend.Weight, 1)
			seen[string(backend.Name)] = true
			matters = matters || max(weight-current, current-weight) >= deadband || (weight == 0) != (current == 0)
			own = append(own, jsonpatch.NewOperation("add", fmt.Sprintf("/spec/rules/%d/backendRefs/%d/weight", r, b), weight))
		}
		if len(seen) == len(weights) && len(own) == len(weights) {
			if matched = true; matters {
				changes = append(changes, own...)
			}
		}
	}
	return changes, matched
}
