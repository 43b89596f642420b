package units

import (
	"math"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"
)

var (
	rates = map[string]Rate{
		"500/s": {500, false}, "500pps": {500, false}, "2.5k/s": {2500, false}, "30/min": {0.5, false}, "1e3 /s": {1000, false}, "0/s": {},
		"100Mbit/s": {1e8, true}, "100Mbps": {1e8, true}, "100Mb/s": {1e8, true}, "100mbit": {1e8, true}, "100 Mbit/s": {1e8, true},
		"64kbit/s": {64e3, true}, "1gbit": {1e9, true}, "12MB/s": {96e6, true}, ".5Tbps": {5e11, true},
	}
	badRates = map[string]string{
		"100": "needs a unit", "100M": "100Mbit/s (bits), 100MB/s (bytes)", "100mbps": "bytes to some tools", "100MBps": "bytes to some tools",
		"-1/s": "not negative", "1,5/s": "decimal point", "1e99/s": "from 1e-12", "fast": "a number", "1MiB/s": "not one of these",
	}
	durations = map[string]float64{"250us": 250e-6, "5µs": 5e-6, "5μs": 5e-6, "1.5s": 1.5, "1h30m": 5400, "2d": 172800, "0": 0, "0.5ns": 5e-10, "21.048200s": 21.0482}
)

func TestParseRate(t *testing.T) {
	for text, want := range rates {
		if got, err := ParseRate(text); err != nil || got != want {
			t.Errorf("%q is %v, %v; want %v", text, got, err, want)
		}
	}
	for text, words := range badRates {
		if _, err := ParseRate(text); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%q gives %v, want %q", text, err, words)
		}
	}
}

func TestParseDuration(t *testing.T) {
	for text, want := range durations {
		if got, err := ParseDuration(text); err != nil || got != want {
			t.Errorf("%q is %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "5", "-1s", "5 ms", "1w", "1e3s", "999999999d"} {
		if _, err := ParseDuration(text); err == nil {
			t.Errorf("%q was read", text)
		}
	}
}

// schemaPattern returns the pattern that the CRDs have for a type, or for a field of it.
func schemaPattern(f *testing.F, file, declaration string) *regexp.Regexp {
	source, err := os.ReadFile("../../../api/v1alpha1/" + file)
	if err != nil {
		f.Fatal(err)
	}
	return regexp.MustCompile(regexp.MustCompile("Pattern=`(.*)`\n" + declaration).FindStringSubmatch(string(source))[1])
}

func FuzzRate(f *testing.F) {
	pattern := schemaPattern(f, "values.go", "type Rate")
	for text := range rates {
		f.Add(text)
	}
	for text := range badRates {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		rate, err := ParseRate(text)
		if read := err == nil || strings.Contains(err.Error(), "write zero"); read != pattern.MatchString(text) && len(text) <= 40 {
			t.Fatalf("the parser and the schema disagree on %q: %v", text, err)
		}
		if again, _ := ParseRate(rate.Format(15)); err == nil && (math.Abs(again.PerSecond-rate.PerSecond) > 1e-13*rate.PerSecond || again.Bits != rate.Bits) {
			t.Fatalf("%q became %q", text, rate.Format(15))
		}
	})
}

func FuzzDuration(f *testing.F) {
	pattern := schemaPattern(f, "process.go", "\tDuration ")
	for text := range durations {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		seconds, err := ParseDuration(text)
		if read := err == nil || strings.Contains(err.Error(), "0.001ns"); read != pattern.MatchString(text) && len(text) <= 40 {
			t.Fatalf("the parser and the schema disagree on %q: %v", text, err)
		}
		if standard, standardErr := time.ParseDuration(text); err == nil && standardErr == nil && math.Abs(standard.Seconds()-seconds) > 1e-9*float64(len(text))+1e-14*seconds {
			t.Fatalf("%q is %g, but %v to the standard library", text, seconds, standard)
		}
	})
}

func TestABoundIsRoundedUp(t *testing.T) {
	for x, want := range map[float64]string{4e-3: "<= 4e-3", 4.001e-3: "<= 4.1e-3", 9.95e-10: "<= 1e-9", 0.0123: "<= 0.013", 0.29: "<= 0.29", 1: "<= 1"} {
		if got := FormatBound(x); got != want {
			t.Errorf("%g: got %q, want %q", x, got, want)
		}
	}
}
