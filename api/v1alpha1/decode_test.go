package v1alpha1

import (
	"encoding/json"
	"testing"
)

func TestAStatusThatCannotBeDecodedStopsNoList(t *testing.T) {
	var list QueueProfileList
	err := json.Unmarshal([]byte(`{"items": [
		{"status": {"inputDigest": "a", "conditions": [{"lastTransitionTime": "2026-01-01t00:00:00z"}], "admission": {"admittedPods": 3}}},
		{"status": {"inputDigest": "b", "conditions": [{"lastTransitionTime": "2026-01-01T00:00:00Z"}]}}]}`), &list)
	if err != nil {
		t.Fatal(err)
	}
	if bad, good := list.Items[0].Status, list.Items[1].Status; bad.InputDigest != "" || bad.Conditions != nil || bad.Admission.AdmittedPods != 3 || good.InputDigest != "b" || len(good.Conditions) != 1 {
		t.Errorf("got %+v and %+v", bad, good)
	}
}
