package advice

import (
	"reflect"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// recall returns what a setting's analysis says of a model that differs from it only in having fewer objectives. It returns nil for any other.
func (s *Setting) recall(m *queue.Model) *queue.Result {
	if s == nil {
		return nil
	}
	same := *m
	same.Objectives = s.Model.Objectives
	if !reflect.DeepEqual(&same, s.Model) {
		return nil
	}
	r := *s.Result
	r.Objectives = nil
	for _, o := range m.Objectives {
		i := slices.Index(s.Model.Objectives, o)
		if i < 0 {
			return nil
		}
		r.Objectives = append(r.Objectives, s.Result.Objectives[i])
	}
	return &r
}
