// Package schema checks objects as the API server would, against the CRDs' own schemas.
// A test holds it to a real server's verdicts.
package schema

import (
	"cmp"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions"
	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	structural "k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/listtype"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/pruning"
	apivalidation "k8s.io/apimachinery/pkg/api/validation"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/util/validation/field"
	"k8s.io/kube-openapi/pkg/validation/spec"
	"k8s.io/kube-openapi/pkg/validation/strfmt"
	"k8s.io/kube-openapi/pkg/validation/validate"
)

// Object is a decoded JSON object, in the form that the validators take.
type Object = map[string]any

// A validator checks one kind.
type validator struct {
	shape  *structural.Structural
	values *spec.Schema
}

// generated holds each CRD's schema, without its status and its descriptions.
//
//go:embed generated/*.json
var generated embed.FS

var validators = map[string]func() *validator{}

func init() {
	files, _ := generated.ReadDir("generated") // it is embedded
	for _, file := range files {
		validators[strings.TrimSuffix(file.Name(), ".json")] = lazily("generated/" + file.Name())
	}
}

// Kinds lists the kinds that have a schema.
func Kinds() []string { return slices.Sorted(maps.Keys(validators)) }

// Prepare starts the slowest part of the set-up in the background.
func Prepare() { go program("has(self.a) ? self.a.matches('a') : !(1 + 1 == 2 && 'a' in ['a'])") }

func lazily(file string) func() *validator {
	return sync.OnceValue(func() *validator {
		v, err := load(file)
		if err != nil {
			panic(fmt.Sprintf("the built-in schema %s is broken: %v", file, err))
		}
		return v
	})
}

func load(file string) (*validator, error) {
	var written apiextensionsv1.JSONSchemaProps
	var props apiextensions.JSONSchemaProps
	text, err := generated.ReadFile(file)
	if err := errors.Join(err, json.Unmarshal(text, &written), apiextensionsv1.Convert_v1_JSONSchemaProps_To_apiextensions_JSONSchemaProps(&written, &props, nil)); err != nil {
		return nil, err
	}
	shape, err := structural.NewStructural(&props)
	if err != nil {
		return nil, err
	}
	return &validator{shape: shape, values: shape.ToKubeOpenAPI()}, nil
}

// Validate returns what the API server would refuse in a new object of one of the kinds, under
// strict field validation. The object must have no status. As in the server, nulls are removed from it.
func Validate(kind string, object Object) field.ErrorList {
	v := validators[kind]()
	errs := validateMeta(object["metadata"])
	for _, path := range pruning.PruneWithOptions(object, v.shape, true, structural.UnknownFieldPathOptions{TrackUnknownFieldPaths: true}) {
		errs = append(errs, v.unknownField(path))
	}
	removeNulls(object)
	refused := listtype.ValidateListSetsAndMaps(nil, v.shape, object)
	for _, err := range validate.NewSchemaValidator(v.values, nil, "", strfmt.Default).Validate(object).Errors {
		refused = append(refused, v.explain(err))
	}
	// As in the server, rules are not run on an object whose shape they cannot rely on.
	if !slices.ContainsFunc(refused, func(e *field.Error) bool {
		return e.Type != field.ErrorTypeInvalid && e.Type != field.ErrorTypeDuplicate
	}) {
		errs = append(errs, slices.DeleteFunc(applyRules(nil, nil, v.shape, object), func(broken *field.Error) bool {
			return slices.ContainsFunc(refused, func(e *field.Error) bool { return e.Field == broken.Field })
		})...)
	}
	return append(errs, refused...)
}

func validateMeta(value any) field.ErrorList {
	path, meta := field.NewPath("metadata"), &metav1.ObjectMeta{}
	fields, _ := value.(Object)
	if err := runtime.DefaultUnstructuredConverter.FromUnstructuredWithValidation(fields, meta, true); err != nil {
		if strict, ok := runtime.AsStrictDecodingError(err); ok {
			err = strict.Errors()[0]
		} else {
			err = fmt.Errorf("%w: put names, labels and annotations that look like numbers or booleans in quotes", err)
		}
		return field.ErrorList{field.Invalid(path, field.OmitValueType{}, err.Error())}
	}
	meta.Namespace = cmp.Or(meta.Namespace, metav1.NamespaceDefault)
	if meta.Name == "" && meta.GenerateName != "" {
		meta.Name = strings.TrimSuffix(meta.GenerateName, "-")
	}
	return apivalidation.ValidateObjectMeta(meta, true, apivalidation.NameIsDNSSubdomain, path)
}

func removeNulls(value any) {
	switch v := value.(type) {
	case Object:
		maps.DeleteFunc(v, func(_ string, inner any) bool { return inner == nil })
		for _, inner := range v {
			removeNulls(inner)
		}
	case []any:
		for _, item := range v {
			removeNulls(item)
		}
	}
}
