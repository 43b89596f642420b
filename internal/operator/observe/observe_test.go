package observe

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestOnlyOneFiniteNumberIsARate(t *testing.T) {
	sample := func(value string) string { return `{"metric":{},"value":[1,"` + value + `"]}` }
	for name, c := range map[string]struct{ kind, result, reason string }{
		"a series":        {"vector", "[" + sample("25") + "]", ""},
		"a scalar":        {"scalar", `[1,"25"]`, ""},
		"none":            {"vector", "[]", ReasonNoSeries},
		"two":             {"vector", "[" + sample("1") + "," + sample("2") + "]", ReasonManySeries},
		"past the limit":  {"vector", "[" + strings.Repeat(" ", maxAnswerBytes) + sample("1") + "]", ReasonManySeries},
		"not a number":    {"vector", "[" + sample("NaN") + "]", ReasonNotARate},
		"a negative rate": {"vector", "[" + sample("-1") + "]", ReasonNotARate},
		"a range":         {"matrix", "[]", ReasonNotARate},
		"broken JSON":     {"vector", "[", ReasonQueryFailed},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprintf(w, `{"status":"success","data":{"resultType":%q,"result":%s}}`, c.kind, c.result)
		}))
		client, err := NewClient(Config{URL: server.URL})
		if err != nil {
			t.Fatal(err)
		}
		if rate, failure := client.Rate(t.Context(), "calls"); failure == nil && (c.reason != "" || rate != 25) || failure != nil && failure.Reason != c.reason {
			t.Errorf("%s: got %g and %+v", name, rate, failure)
		}
		server.Close()
	}
}

func TestAMissingOrBadAddressNamesTheFlag(t *testing.T) {
	client, _ := NewClient(Config{})
	if _, failure := client.Rate(t.Context(), "calls"); failure == nil || failure.Reason != ReasonNotConfigured {
		t.Errorf("got %+v", failure)
	}
	if _, err := NewClient(Config{URL: "no scheme"}); err == nil || !strings.Contains(err.Error(), "--prometheus-url") {
		t.Errorf("got %v", err)
	}
}
