package manifest

import (
	"strings"
	"testing"
)

const links = `apiVersion: sojourn.dev/v1alpha1
kind: LinkModel
metadata: {name: broken}
spec:
  rate: 10Mbit/s
  buffer: -1
---
---
apiVersion: sojourn.dev/v1alpha1
kind: LinkModel
metadata: {name: whole}
spec: {rate: 10Mbit/s}
`

func TestABadObjectIsPlacedAndTheNextIsRead(t *testing.T) {
	for name, text := range map[string]string{"clean": links, "from Notepad": "\ufeff" + strings.ReplaceAll(links, "\n", "\r\n")} {
		set := Read([]string{"-"}, strings.NewReader(text), "edge")
		if len(set.Errors) != 1 || set.Errors[0].Line != 6 || !strings.Contains(set.Errors[0].Object, "broken") {
			t.Errorf("%s: got %v", name, set.Errors)
		}
		if whole := set.Find("LinkModel", "edge", "whole"); whole == nil || whole.Typed == nil {
			t.Errorf("%s: the good object is lost", name)
		}
	}
}
