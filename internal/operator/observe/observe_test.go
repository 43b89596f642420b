package observe

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/sojourn-operator/sojourn/internal/budget/evaluate"
)

func TestOnlyOneFiniteNumberIsARate(t *testing.T) {
	sample := func(value string) string { return `{"metric":{},"value":[1,"` + value + `"]}` }
	for name, c := range map[string]struct{ kind, result, reason string }{
		"a series":        {"vector", "[" + sample("25") + "]", ""},
		"a scalar":        {"scalar", `[1,"25"]`, ""},
		"none":            {"vector", "[]", evaluate.ReasonNoSeries},
		"two":             {"vector", "[" + sample("1") + "," + sample("2") + "]", ReasonManySeries},
		"past the limit":  {"vector", "[" + strings.Repeat(" ", maxAnswerBytes) + sample("1") + "]", ReasonManySeries},
		"not a number":    {"vector", "[" + sample("NaN") + "]", ReasonNotARate},
		"a negative rate": {"vector", "[" + sample("-1") + "]", ReasonNotARate},
		"a range":         {"matrix", "[]", ReasonNotARate},
		"a partial one":   {"scalar", `[1,"7"]},"warnings":["a store is down"],"more":{`, ReasonPartialAnswer},
		"a hint on style": {"scalar", `[1,"25"]},"warnings":["PromQL info: metric might not be a counter"],"more":{`, ""},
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

func TestTheServerGetsItsHeadersAndIsQuoted(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		switch query := request.FormValue("query"); {
		case request.Header.Get("X-Scope-OrgID") != "a=b":
			http.Error(w, "no org id", http.StatusUnauthorized)
		case query == "slow":
			http.Error(w, `{"status":"error","errorType":"timeout","error":"query timed out"}`, http.StatusServiceUnavailable)
		default:
			fmt.Fprintf(w, `{"status":"success","data":{"resultType":"scalar","result":[1,%q]}}`, query)
		}
	}))
	defer server.Close()
	tenant := []string{"X-Scope-OrgID=a=b"}
	for _, c := range []struct {
		headers     []string
		query, want string
	}{
		{nil, "0.5", "401: no org id"}, {tenant, "slow", "503: query timed out"}, {tenant, "0.5", "0.5"},
		{tenant, "-1e-16", "0"}, {tenant, "NaN", "nothing"}, {tenant, "2.5", "from 0 to 1"},
	} {
		client, err := NewClient(Config{URL: server.URL, Headers: c.headers})
		if err != nil {
			t.Fatal(err)
		}
		got := "nothing"
		if value, failure := client.Figure(t.Context(), c.query, true); failure != nil {
			got = failure.Message
		} else if value != nil {
			got = fmt.Sprint(*value)
		}
		if !strings.HasSuffix(got, c.want) {
			t.Errorf("%s: got %q", c.query, got)
		}
	}
	if _, err := NewClient(Config{URL: server.URL, Headers: []string{"X-Scope-OrgID: a"}}); err == nil || !strings.Contains(err.Error(), "NAME=VALUE") {
		t.Errorf("got %v", err)
	}
}
