package queue

import "testing"

func TestVerdicts(t *testing.T) {
	for name, c := range map[string]struct {
		p                Prediction
		meets, undecided bool
	}{
		"below":         {Prediction{Value: 0.07, Error: 0.02}, true, false},
		"across":        {Prediction{Value: 0.09, Error: 0.02}, false, true},
		"above":         {Prediction{Value: 0.13, Error: 0.02}, false, false},
		"a bound below": {Prediction{Value: 0.09, AtMost: true}, true, false},
		"a bound above": {Prediction{Value: 0.9, AtMost: true}, false, true},
	} {
		if o := (Objective{Limit: 0.1}); c.p.Meets(o) != c.meets || c.p.Undecided(o) != c.undecided {
			t.Errorf("%s: met %v, undecided %v", name, c.p.Meets(o), c.p.Undecided(o))
		}
	}
}

func TestMethodsJoinOnceEach(t *testing.T) {
	got := Method{}.With(Method{Name: "A+B", Kind: Simulated, Note: "x"}).With(Method{Name: "B+C", Kind: Bound, Note: "x"})
	if got != (Method{Name: "A+B+C", Kind: Simulated, Note: "x"}) {
		t.Errorf("got %+v", got)
	}
}
