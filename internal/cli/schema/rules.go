package schema

import (
	"fmt"
	"sync"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/types"
	structural "k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apimachinery/pkg/util/validation/field"
)

// programs holds each CEL rule, compiled when an object first meets it.
var programs struct {
	sync.Mutex
	env    *cel.Env
	byRule map[string]cel.Program
}

// program leaves the checking of types to the API server, which does it when it takes the CRD.
func program(rule string) cel.Program {
	programs.Lock()
	defer programs.Unlock()
	check := func(err error) {
		if err != nil {
			panic(fmt.Sprintf("the built-in rule %q is broken: %v", rule, err))
		}
	}
	var err error
	if programs.env == nil {
		programs.byRule = map[string]cel.Program{}
		programs.env, err = cel.NewEnv()
		check(err)
	}
	if programs.byRule[rule] == nil {
		parsed, issues := programs.env.Parse(rule)
		check(issues.Err())
		programs.byRule[rule], err = programs.env.Program(parsed)
		check(err)
	}
	return programs.byRule[rule]
}

// applyRules appends the rules that a value, or anything within it, breaks.
func applyRules(errs field.ErrorList, path *field.Path, s *structural.Structural, value any) field.ErrorList {
	for _, rule := range s.XValidations {
		if holds, _, _ := program(rule.Rule).Eval(Object{"self": value}); holds != types.True { // an error breaks a rule too
			errs = append(errs, field.Invalid(path, field.OmitValueType{}, rule.Message))
		}
	}
	switch v := value.(type) {
	case Object:
		for name, inner := range v {
			if property, known := s.Properties[name]; known && (property.XValidations != nil || property.Properties != nil || property.Items != nil) {
				errs = applyRules(errs, path.Child(name), new(property), inner)
			}
		}
	case []any:
		for i, item := range v {
			errs = applyRules(errs, path.Index(i), s.Items, item)
		}
	}
	return errs
}
