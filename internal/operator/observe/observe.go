// Package observe reads one source's rate from Prometheus.
package observe

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/prometheus/client_golang/api"
	prometheusv1 "github.com/prometheus/client_golang/api/prometheus/v1"
	"github.com/prometheus/common/model"
	"k8s.io/client-go/transport"
)

// Config says where the server is, and how to sign in. It comes from flags, never from a resource.
type Config struct {
	URL, BearerTokenFile, Username, PasswordFile, CAFile string
}

// Reasons of the Observed condition.
const (
	ReasonMeasured      = "Measured"
	ReasonNotConfigured = "NotConfigured"
	ReasonQueryFailed   = "QueryFailed"
	ReasonNoSeries      = "NoSeries"
	ReasonManySeries    = "ManySeries"
	ReasonNotARate      = "NotARate"
)

// Failure is why a query gave no usable rate.
type Failure struct{ Reason, Message string }

// Client queries one server. A nil client has none.
type Client struct{ api prometheusv1.API }

// NewClient returns nil if the configuration names no server.
func NewClient(c Config) (*Client, error) {
	if c.URL == "" {
		return nil, nil
	}
	if address, err := url.Parse(c.URL); err != nil || address.Host == "" || address.Scheme != "http" && address.Scheme != "https" {
		return nil, errors.New("--prometheus-url: give an address such as http://prometheus.monitoring:9090")
	}
	config := &transport.Config{BearerTokenFile: c.BearerTokenFile, Username: c.Username, TLS: transport.TLSConfig{CAFile: c.CAFile}}
	if c.PasswordFile != "" {
		password, err := os.ReadFile(c.PasswordFile)
		if err != nil {
			return nil, fmt.Errorf("--prometheus-password-file: %w", err)
		}
		config.Password = strings.TrimRight(string(password), "\r\n")
	}
	base, err := transport.New(config)
	if err != nil {
		return nil, fmt.Errorf("the Prometheus credentials: %w", err)
	}
	client, err := api.NewClient(api.Config{Address: c.URL, Client: &http.Client{
		Transport: limited{base},
		// Following a redirect would send the credentials along.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}})
	return &Client{prometheusv1.NewAPI(client)}, err
}

// limited keeps a query that matches millions of series from filling the operator's memory.
type limited struct{ http.RoundTripper }

const maxAnswerBytes = 1 << 20

func (l limited) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := l.RoundTripper.RoundTrip(request)
	if err == nil {
		response.Body = http.MaxBytesReader(nil, response.Body, maxAnswerBytes)
	}
	return response, err
}

// Rate returns the query's one value now.
func (c *Client) Rate(ctx context.Context, query string) (float64, *Failure) {
	if c == nil {
		return 0, &Failure{ReasonNotConfigured, "the operator has no server to ask: start it with --prometheus-url"}
	}
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	answer, _, err := c.api.Query(ctx, query, time.Time{})
	if err != nil {
		return 0, failed(err)
	}
	var value model.SampleValue
	switch a := answer.(type) {
	case *model.Scalar:
		value = a.Value
	case model.Vector:
		switch {
		case len(a) == 0:
			return 0, &Failure{ReasonNoSeries, "the query matches no series"}
		case len(a) > 1:
			return 0, manySeries()
		case a[0].Histogram != nil:
			return 0, &Failure{ReasonNotARate, "the query gives a histogram: take histogram_count of it"}
		}
		value = a[0].Value
	default:
		return 0, &Failure{ReasonNotARate, "the query gives a range or a string: make it give one number, as rate(...) does"}
	}
	if rate := float64(value); math.IsNaN(rate) || rate < 0 || rate > 1e15 {
		return 0, &Failure{ReasonNotARate, fmt.Sprintf("the query gives %v, which is not a number of packets a second", value)}
	}
	return float64(value), nil
}

func manySeries() *Failure {
	return &Failure{ReasonManySeries, "the query gives more than one series: reduce it to one source's rate, as avg(...) does"}
}

// failed leaves out the server's address, which those who read the status need not know.
func failed(err error) *Failure {
	if _, tooLong := errors.AsType[*http.MaxBytesError](err); tooLong {
		return manySeries()
	}
	if refusal, ok := errors.AsType[*prometheusv1.Error](err); ok {
		return &Failure{ReasonQueryFailed, "the server refused the query: " + refusal.Msg}
	}
	return &Failure{ReasonQueryFailed, "the server could not be reached, or did not answer within 10s"}
}
