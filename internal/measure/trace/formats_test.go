package trace

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

func logLine(ending string) func(int, time.Time) string {
	return dated("02/Jan/2006:15:04:05.000 -0700", `192.0.2.7 - - [%s] "GET /a b?q=" 200 x HTTP/1.1" 200 %d`+ending)
}

func dumped(layout, format string, headers int) func(int, time.Time) string {
	return func(i int, at time.Time) string { return fmt.Sprintf(format, at.Format(layout), size(i)-headers) }
}

// moreForms are those that name their own fields, or that another program wrote.
func moreForms() map[string]string {
	const banner = "$ sudo tcpdump -n\ntcpdump: verbose output suppressed\nlistening on eth0, link-type EN10MB (Ethernet)\n"
	return map[string]string{
		"common log": text("", logLine("")), "combined log": text("", logLine(` "-" "agent (x; \"y\")" 512 0.003`)),
		"JSON Lines":  text("", dated(time.RFC3339Nano, `{"start_time": %q, "status": 200, "tags": [1], "response": {"bytes": "%d"}}`)),
		"JSON array":  text("[\n", seconds(`{"ts": %g, "size": %d, "latency": 3},`)) + "]\n",
		"parentheses": text("", seconds("(%.6f) can0 %d")), "square brackets": text("", seconds("[%12.6f] %d")),
		"bracketed date": text("", dated("2006-01-02T15:04:05.000Z", "[%s],%d")), "dotted time": text("Timestamp,Bytes\n", dated("2006.01.02_15.04.05.000", "%s,%d")),
		"bits":            text("time,size_bits\n", func(i int, _ time.Time) string { return fmt.Sprintf("%f,%d", offset(i).Seconds(), 8*size(i)) }),
		"other separator": text(`"Time";"Length";"Samples"`+"\n", seconds(`"%f";"%d";"1,2,3,4,5,6"`)), "an unquoted list": text("Time;Length;Samples\n", seconds("%f;%d;1,2,3,4,5,6")),
		"units under names": text("delay,time,size\nms,s,bytes\n", seconds("3,%f,%d")), "lists between tabs": text("", seconds("%f\t%d\ta,2,3,4,5")),
		"numbered packets": text("No.,Time,Port,Len\n", func(i int, _ time.Time) string {
			return fmt.Sprintf("%d,%f,53,%d", 5+i*i, offset(i).Seconds(), size(i))
		}),
		"tcpdump":    text(banner, dumped("15:04:05.000000", "%s IP 192.0.2.1.5004 > 192.0.2.2.5004: UDP, length %d", 42)) + "^C\n40 packets captured\n",
		"tcpdump -e": text("", dumped("2006-01-02 15:04:05.000000", "%s 02:00:00:00:00:01 > 02:00:00:00:00:02, ethertype IPv4 (0x0800), length %d: a.80 > b.9: Flags [.], length 1", 0)),
		"tcpdump -v": text("", dumped("15:04:05.000000", "%s IP (tos 0x0, ttl 64, id 1, proto TCP (6), length %d)\n    a.https > b.9: Flags [.], length 0\n\t0x0000:  4500", 14)),
		"tcpdump -tt, IPv6": text("", func(i int, at time.Time) string {
			return fmt.Sprintf("%d.%06d IP6 2001:db8::1.53 > 2001:db8::2.999: 7 1/0/0 A 192.0.2.1 (%d)", at.Unix(), at.Nanosecond()/1e3, size(i)-62)
		}),
	}
}

func TestLogsAndOtherProgramsGiveTheSameTrace(t *testing.T) {
	for name, content := range moreForms() {
		if got := expectSample(t, name, content, Options{}); got.Warnings != nil {
			t.Errorf("%s: warned of %q", name, got.Warnings)
		}
	}
	for name, ahead := range map[string]int{"delta_ms": 0, "ms to next": 1} {
		expectSample(t, name, text(name+",bytes\n", func(i int, _ time.Time) string {
			return fmt.Sprintf("%d,%d", (offset(i+ahead) - offset(max(0, i+ahead-1))).Milliseconds(), size(i))
		}), Options{GapColumn: name})
	}
	expectSample(t, "a log's columns by number", text("", dated("[02/Jan/2006:15:04:05.000 -0700]", `host - - %s "GET / HTTP/1.1" 200 %d`)), Options{SizeColumn: "7"})
}

func TestAStrayQuoteLosesNoRow(t *testing.T) {
	for name, row := range map[string]func(int, time.Time) string{"after": seconds("%f,%d,note"), "before": seconds("note,%f,%d"), "spaces": seconds("%f %d note")} {
		rows := strings.SplitAfter(text("", row), "\n")
		for _, i := range []int{3, 9, sampleRows - 1} {
			rows[i] = strings.Replace(rows[i], "note", `"note`, 1)
		}
		if got := expectSample(t, name, strings.Join(rows, ""), Options{}); !strings.Contains(strings.Join(got.Warnings, ""), "in 3 rows, first on line 4") {
			t.Errorf("%s: warned of %q", name, got.Warnings)
		}
	}
}

func TestAGuessThatMattersIsSaidOrStops(t *testing.T) {
	column := func(header string, value func(i int) int) string {
		return text(header, func(i int, _ time.Time) string { return fmt.Sprintf("%f,%d", offset(i).Seconds(), value(i)) })
	}
	gaps := func(header string) string {
		return text(header, func(i int, _ time.Time) string {
			return fmt.Sprintf("%f,%d", 0.001*float64(1+i*7%11*(i*7%11)*(i*7%11)), size(i))
		})
	}
	hosts := text("time,Source,Destination,Length\n", func(i int, _ time.Time) string {
		return fmt.Sprintf("%f,192.0.2.%d,192.0.2.9,%d", offset(i).Seconds(), 1+i%2, size(i))
	})
	for _, c := range []struct {
		content string
		options Options
		stops   bool
		words   string
	}{
		{column("", func(i int) int { return 5 + i*i }), Options{TimeColumn: "1"}, true, "only rises: give --size N"},
		{column("time,bytes\n", func(i int) int { return 100 * i }), Options{}, true, "only rises"},
		{column("time,dst_port\n", size), Options{}, true, "no size by its name"},
		{column("time,DL_bitrate\n", size), Options{}, true, "fit --link"},
		{column("time,size_kB\n", size), Options{}, true, "not in bytes"},
		{column("time,rate\n", size), Options{Link: true}, true, "--rate-unit"},
		{column("time,rate\n", size), Options{Link: true, RateUnit: "mbps"}, true, "cannot be misread"},
		{column("time,rate_kbps\n", size), Options{Link: true}, false, "in kbit/s"},
		{column("", func(i int) int { return 214 - 154*min(1, max(0, 3-i)*max(0, i-1)) }), Options{}, false, "sizes from column 2"},
		{gaps("time,bytes\n"), Options{}, true, "--gap-column 1"},
		{gaps(""), Options{}, true, "--gap-column"},
		{gaps("inter_arrival,bytes\n"), Options{}, false, "gaps from column 1"},
		{text("", func(i int, _ time.Time) string { return fmt.Sprintf("%d.5,%d", i*17%sampleRows, size(i)) }), Options{TimeColumn: "1"}, false, "were sorted by it"},
		{text("", func(i int, _ time.Time) string { return fmt.Sprintf("%d,%d", offset(i).Milliseconds(), size(i)) }), Options{}, false, "give --time-unit"},
		{hosts, Options{}, false, "2 senders are merged"},
		{hosts, Options{Source: "192.0.2.2"}, false, "20 packets between other addresses left out"},
		{column("", size), Options{Source: "192.0.2.2"}, true, "need a capture"},
		{"[\n {\n  \"ts\": 1\n }\n]\n", Options{}, true, "jq"},
	} {
		got, err := read(t, c.content, c.options)
		said := fmt.Sprint(err)
		if err == nil {
			said = strings.Join(slices.Concat(got.Warnings, []string{got.Source}), "\n")
		}
		if (err != nil) != c.stops || !strings.Contains(said, c.words) {
			t.Errorf("got %.300q, want %q", said, c.words)
		}
	}
}
