package output

import (
	"html"
	"strings"
	"testing"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/cli/manifest"
	"github.com/sojourn-operator/sojourn/internal/cli/offline"
)

func TestEveryViewShowsABoundAsOneWithItsMethod(t *testing.T) {
	profile := &v1alpha1.QueueProfile{}
	profile.Spec.Objectives = []v1alpha1.Objective{{Name: "late", Delay: "5ms"}}
	profile.Status.Conditions = []metav1.Condition{{Type: v1alpha1.ConditionReady, Status: metav1.ConditionTrue}}
	profile.Status.Objectives = []v1alpha1.ObjectiveStatus{{Name: "late", Predicted: new(3.2e-12), UpperBound: true, Method: &v1alpha1.MethodStatus{Name: "Chernoff"}}}
	for _, format := range []string{"table", "markdown", "html"} {
		var out strings.Builder
		if err := Write(t.Context(), &out, format, &offline.Report{Objects: []manifest.Typed{profile}}); err != nil {
			t.Fatal(err)
		}
		if text := strings.ReplaceAll(html.UnescapeString(out.String()), `\`, ""); !strings.Contains(text, "<= 3.2e-12") || !strings.Contains(text, "Chernoff") {
			t.Errorf("%s: got %s", format, text)
		}
	}
}

func TestTextCannotSteerATerminal(t *testing.T) {
	if got := Printable("µs\x1b[2J\u202e"); !strings.HasPrefix(got, "µs") || strings.ContainsAny(got, "\x1b\u202e") {
		t.Errorf("got %q", got)
	}
}
