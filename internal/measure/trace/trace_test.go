package trace

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
	"golang.org/x/text/encoding/unicode"
)

// The sample crosses midnight at the end of a month.
var start = time.Date(2024, 1, 31, 23, 59, 58, 0, time.UTC)

const sampleRows = 40

func offset(i int) time.Duration { return time.Duration(i*i*3+i*17) * time.Millisecond }
func size(i int) int             { return 64 + i*389%1400 }

func text(header string, row func(i int, at time.Time) string) string {
	for i := range sampleRows {
		header += row(i, start.Add(offset(i))) + "\n"
	}
	return header
}

func seconds(format string) func(int, time.Time) string {
	return func(i int, _ time.Time) string { return fmt.Sprintf(format, offset(i).Seconds(), size(i)) }
}

func dated(layout, format string) func(int, time.Time) string {
	return func(i int, at time.Time) string { return fmt.Sprintf(format, at.Format(layout), size(i)) }
}

func epoch(unit time.Duration) func(int, time.Time) string {
	return func(i int, at time.Time) string { return fmt.Sprintf("%d,%d", at.UnixNano()/int64(unit), size(i)) }
}

func capture(ng bool) string {
	var out bytes.Buffer
	var writer interface {
		WritePacket(gopacket.CaptureInfo, []byte) error
	}
	flush := func() error { return nil }
	if ng {
		w, _ := pcapgo.NewNgWriter(&out, layers.LinkTypeEthernet)
		writer, flush = w, w.Flush
	} else {
		w := pcapgo.NewWriter(&out)
		writer, _ = w, w.WriteFileHeader(20, layers.LinkTypeEthernet)
	}
	for i := range sampleRows {
		_ = writer.WritePacket(gopacket.CaptureInfo{Timestamp: start.Add(offset(i)), CaptureLength: 20, Length: size(i)}, make([]byte, 20))
	}
	_ = flush()
	return out.String()
}

func gzipped(content string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return out.String()
}

func forms() map[string]string {
	plain := text("time,bytes\n", seconds("%.6f,%d"))
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(plain, "\n", "\r\n"))
	rows := strings.SplitAfter(plain, "\n")
	rows[5], rows[7] = rows[7], rows[5]
	return map[string]string{
		"plain": plain, "UTF-16": utf16, "byte-order mark": "\ufeff" + plain, "gzip": gzipped(plain), "CR": strings.ReplaceAll(plain, "\n", "\r"),
		"pcap": capture(false), "pcapng": capture(true), "gzipped pcap": gzipped(capture(false)), "out of order": strings.Join(rows, ""),
		"title":             "Export of 2024, port 1\n\n" + strings.ReplaceAll(plain, "\n0.02", "\n\n,\n0.02"),
		"spaces":            text("", seconds("   %.6f  %d ")),
		"tabs and comments": text("# a note\n# t\tlen\n", seconds("%g\t%d")),
		"exponents":         text("", seconds("%e,%d")),
		"decimal commas":    strings.ReplaceAll(text("Zeit;Länge\n", seconds("%.4f;%d")), ".", ","),
		"commas and spaces": strings.ReplaceAll(text("", seconds("%.4f %d")), ".", ","),
		"quoted": text(`"No.","Time","Length","Info"`+"\n", func(i int, _ time.Time) string {
			return fmt.Sprintf(`"%d","%f","%d","a, ""b""`+"\n"+`c"`, i+1, offset(i).Seconds(), size(i))
		}),
		"size first": text("", func(i int, _ time.Time) string { return fmt.Sprintf("%d,%f", size(i), offset(i).Seconds()) }),
		"thousands": text("", func(i int, _ time.Time) string {
			return fmt.Sprintf("%f;%s", offset(i).Seconds(), strings.TrimLeft(fmt.Sprintf("%d,%03d", size(i)/1000, size(i)%1000), "0,"))
		}),
		"unit in the header": text("time_ms,size\n", func(i int, _ time.Time) string { return fmt.Sprintf("%d,%d", offset(i).Milliseconds(), size(i)) }),
		"epoch ms":           text("", epoch(time.Millisecond)), "epoch us": text("", epoch(time.Microsecond)), "epoch ns": text("ts,len\n", epoch(1)),
		"RFC 3339":      text("", dated(time.RFC3339Nano, "%s,%d")),
		"date and time": text("when size\n", dated("2006-01-02 15:04:05.000", "%s %d")),
		"two columns":   text("Date;Time;Bytes\n", dated("02.01.2006;15:04:05,000", "%s;%d")),
		"American":      text("", dated("1/2/2006 3:04:05.000 PM", "%s,%d")),
		"month by name": text("when,agent,bytes\n", dated("2 Jan 2006 15:04:05.000", "%s,curl 8 1,%d")),
		"text first":    text("client,peer,when,bytes\n", dated("2006-01-02 15:04:05.000", "camera,10.0.0.1:443,%s,%d")),
		"sizes with exponents": text("", func(i int, at time.Time) string {
			return fmt.Sprintf("%s,%E", at.Format(time.RFC3339Nano), float64(size(i)))
		}),
		"time of day": text("", dated("15:04:05.000000", "%s %d")),
	}
}

func read(t *testing.T, content string, options Options) (*Trace, error) {
	return Read(t.Context(), strings.NewReader(content), options)
}

func expectSample(t *testing.T, name, content string, options Options) *Trace {
	t.Helper()
	got, err := read(t, content, options)
	if err != nil || got.Len() != sampleRows {
		t.Errorf("%s: got %+v, %v", name, got, err)
		return &Trace{}
	}
	i := 0
	for at, amount := range got.Packets(1) {
		if math.Abs(at-offset(i).Seconds()) > 1e-9 || amount != float64(size(i)) {
			t.Errorf("%s: row %d is %g at %g", name, i, amount, at)
			break
		}
		i++
	}
	return got
}

func TestEveryFormGivesTheSameTrace(t *testing.T) {
	for name, content := range forms() {
		if got := expectSample(t, name, content, Options{}); got.Warnings != nil {
			t.Errorf("%s: warned of %q", name, got.Warnings)
		}
	}
}

func TestDoubtIsAskedAbout(t *testing.T) {
	lateInJanuary := start.AddDate(0, 0, -29)
	for flag, c := range map[string]struct {
		content string
		options Options
	}{
		"--size-column": {
			text("time,bytes_in,bytes_out\n", seconds("%f,7,%d")), Options{SizeColumn: "bytes_out"},
		},
		"--date-order": {
			text("", func(i int, _ time.Time) string {
				return dated("02/01/2006 15:04:05.000", "%s,%d")(i, lateInJanuary.Add(offset(i)))
			}), Options{DateOrder: "dmy"},
		},
		"--decimal": {
			text("", func(i int, _ time.Time) string {
				return strings.Replace(fmt.Sprintf("%.3f;%d", 1+offset(i).Seconds(), size(i)), ".", ",", 1)
			}), Options{Decimal: "comma"},
		},
		"line 4: the size \"n/a\"":  {strings.Replace(text("time,bytes\n", seconds("%f,%d")), "\n0.046", "\n0.03,n/a\n0.046", 1), Options{SkipBadRows: true}},
		"line 1: the time \"x\"":    {text("x,64\n", seconds("%f,%d")), Options{SkipBadRows: true}},
		"line 1: the time \"#N/A\"": {text("#N/A,64\n", seconds("%f,%d")), Options{SkipBadRows: true}},
		"line 42: it sums up":       {text("port,time,bytes\n", seconds("7,%f,%d")) + "Total,99.5,9999", Options{SkipBadRows: true}},
		"line 41: it has 1 fields":  {text("", seconds("%f,%d")) + "5.5", Options{SkipBadRows: true}},
	} {
		if _, err := read(t, c.content, Options{}); err == nil || !strings.Contains(err.Error(), flag) {
			t.Errorf("got %v, want %s", err, flag)
		}
		if got := expectSample(t, flag, c.content, c.options); c.options.SkipBadRows && !strings.Contains(strings.Join(got.Warnings, ""), flag) {
			t.Errorf("%s was skipped silently", flag)
		}
	}
}

func TestRefusalsAndWarnings(t *testing.T) {
	whole := gzipped(text("", seconds("%f,%d")))
	for words, content := range map[string]string{
		"is empty": "", "no column of times": "time,size\n", "two different times": "time,size\n1.5,64\n1.5,65\n", "longer than the limit": strings.Repeat("1", 1<<20),
		"unexpected EOF": whole[:len(whole)-20], "spreadsheet": "PK\x03\x04", "never closed": text("", seconds("%f,%d")) + "9,\"1\n",
		"too coarse":          text("", func(i int, _ time.Time) string { return fmt.Sprintf("%d,%d", 1700000000+i/5, size(i)) }),
		"middle of packet 40": capture(false)[:len(capture(false))-5],
	} {
		got, err := read(t, content, Options{})
		if said := fmt.Sprintf("%+v %v", got, err); !strings.Contains(said, words) {
			t.Errorf("got %.200s, want %q", said, words)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, all := range []map[string]string{forms(), moreForms()} {
		for _, content := range all {
			f.Add(content[:min(len(content), 300)], false)
		}
	}
	f.Fuzz(func(t *testing.T, content string, skip bool) {
		got, err := read(t, content, Options{SkipBadRows: skip})
		if err != nil {
			return
		}
		last := 0.0
		for at, amount := range got.Packets(1) {
			if !(at >= last && amount >= 0) || math.IsInf(at+amount, 0) {
				t.Fatalf("%g came at %g, after %g", amount, at, last)
			}
			last = at
		}
	})
}
