package schema

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	structural "k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apimachinery/pkg/util/validation/field"
	openapierrors "k8s.io/kube-openapi/pkg/validation/errors"

	"github.com/sojourn-operator/sojourn/internal/budget/units"
)

// Steps splits a field path such as spec.flows[0].name into its names and indices.
func Steps(path string) []string {
	return strings.FieldsFunc(path, func(r rune) bool { return r == '.' || r == '[' || r == ']' })
}

// at returns the schema of a field, or nil.
func (v *validator) at(steps []string) *structural.Structural {
	s := v.shape
	for _, step := range steps {
		if s.Items != nil {
			s = s.Items
		} else if property, found := s.Properties[step]; found {
			s = &property
		} else {
			return nil
		}
	}
	return s
}

func (v *validator) unknownField(path string) *field.Error {
	err := &field.Error{Type: field.ErrorTypeForbidden, Field: path, Detail: "unknown field: remove it"}
	steps := Steps(path)
	if parent := v.at(steps[:max(0, len(steps)-1)]); parent != nil && len(parent.Properties) > 0 {
		err.Detail = "unknown field: the fields here are " + strings.Join(slices.Sorted(maps.Keys(parent.Properties)), ", ")
	}
	return err
}

// explain places one of the OpenAPI validator's errors.
func (v *validator) explain(cause error) *field.Error {
	refusal, ok := errors.AsType[*openapierrors.Validation](cause)
	if !ok {
		return field.TypeInvalid(field.NewPath("spec"), field.OmitValueType{}, cause.Error())
	}
	err := &field.Error{Type: field.ErrorTypeInvalid, Field: strings.TrimPrefix(refusal.Name, "."), BadValue: refusal.Value}
	_, err.Detail, _ = strings.Cut(refusal.Error(), " in body ")
	switch refusal.Code() {
	case openapierrors.RequiredFailCode:
		err.Type, err.Detail = field.ErrorTypeRequired, "add this field"
	case openapierrors.InvalidTypeCode:
		err.Type = field.ErrorTypeTypeInvalid
	case openapierrors.EnumFailCode:
		err.Type = field.ErrorTypeNotSupported
	case openapierrors.TooLongFailCode:
		err.Type = field.ErrorTypeTooLong
	case openapierrors.MaxItemsFailCode:
		err.Type, err.BadValue = field.ErrorTypeTooMany, field.OmitValueType{}
	}
	return v.withFix(err)
}

// withFix adds the fix to a message, which for a rate or a duration would only quote a pattern.
func (v *validator) withFix(err *field.Error) *field.Error {
	s := v.at(Steps(err.Field))
	if s == nil || s.ValueValidation == nil {
		return err
	}
	text, _ := err.BadValue.(string)
	wrongType := err.Type == field.ErrorTypeTypeInvalid
	if wrongType { // the validator gives the type in place of the value
		err.BadValue, text = field.OmitValueType{}, "100"
	}
	var advice error
	switch pattern := s.ValueValidation.Pattern; {
	case err.Type != field.ErrorTypeInvalid && !wrongType:
	case strings.Contains(pattern, "pps"):
		_, advice = units.ParseRate(text)
	case strings.Contains(pattern+fmt.Sprint(s.XValidations), "|ms|"):
		_, advice = units.ParseDuration(text)
	case wrongType && s.Type == "string":
		err.Detail += ": put it in quotes, since YAML reads digits as numbers, and on, off, yes and no as booleans"
	case wrongType && (s.Type == "number" || s.Type == "integer"):
		err.Detail += ": write a plain number, with no quotes, unit or percent sign"
	case s.Type == "number" && s.ValueValidation.Maximum != nil && *s.ValueValidation.Maximum == 1:
		err.Detail = "write a probability from 0 to 1: 0.01 is 1%"
	}
	if advice != nil {
		err.Detail = advice.Error()
	}
	return err
}
