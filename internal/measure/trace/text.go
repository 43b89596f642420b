package trace

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/sojourn-operator/sojourn/internal/measure/textfile"
)

const (
	sampleLines  = 300
	maxLineBytes = 1 << 16
)

// lines reads a file's lines, first into a sample and then one by one.
type lines struct {
	scanner *bufio.Scanner
	number  int
	sample  []line
}

// scanLine ends a line at LF, at CRLF or at a lone CR.
func scanLine(data []byte, atEOF bool) (advance int, token []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0, data[end] == '\r' && end+1 == len(data) && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}

func (l *lines) scan() (line, bool) {
	for l.scanner.Scan() {
		l.number++
		if text := strings.TrimPrefix(l.scanner.Text(), "\ufeff"); strings.Trim(text, " \t\x1a") != "" {
			return line{l.number, text}, true
		}
	}
	return line{}, false
}

func (l *lines) next() (next line, ok bool) {
	if len(l.sample) == 0 {
		return l.scan()
	}
	next, l.sample = l.sample[0], l.sample[1:]
	return next, true
}

func (l *lines) err() error {
	switch err := l.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return fmt.Errorf("line %d is longer than the limit of %d KiB: is this a trace?", l.number+1, maxLineBytes>>10)
	case err != nil:
		return fmt.Errorf("after line %d: %w", l.number, err)
	}
	return nil
}

// A rowReader takes the time and the size from a row's fields.
type rowReader struct {
	*table
	time, size int
	clock      clock
	source     string
}

func newRowReader(t *table, o Options) (*rowReader, error) {
	mark, certain := t.decimalMark()
	if o.Decimal != "" {
		mark, certain = map[string]byte{"point": '.', "comma": ','}[o.Decimal], true
	}
	r := &rowReader{table: t}
	var err error
	if r.time, err = t.timeColumn(o.TimeColumn, mark); err != nil {
		return nil, err
	}
	if r.size, err = t.sizeColumn(o.SizeColumn, r.time, mark); err != nil {
		return nil, err
	}
	times := t.columns[r.time]
	// A time of 1.234 is as unlikely to be grouped as a size of 1.234 is to be a fraction.
	doubtful := func(c column, marks string) int {
		return slices.IndexFunc(c.values, func(v string) bool { return c.numeric && isNumber(v) && strings.ContainsAny(v, marks) })
	}
	for k, i := range []int{r.time, r.size} {
		if marks := ",."[:k+1]; !certain && i >= 0 && doubtful(t.columns[i], marks) >= 0 {
			return nil, fmt.Errorf("numbers such as %q could have decimals or thousands: give --decimal point or --decimal comma", t.columns[i].values[doubtful(t.columns[i], marks)])
		}
	}
	r.clock.mark, r.source = mark, "times from "+t.label(r.time)
	if times.numeric {
		first, _ := parseNumber(times.values[len(times.values)/2], mark)
		unit := cmp.Or(o.TimeUnit, unitOf(times.name, first))
		r.clock.perSecond, r.source = unitsPerSecond[unit], r.source+", in "+unit
	} else {
		r.clock.readings = commonLayouts(times.values, o.DateOrder)
	}
	if r.size >= 0 {
		r.source += "; sizes from " + t.label(r.size)
	}
	return r, nil
}

// commonLayouts returns, for each order of day and month, the layout that reads most of the values.
func commonLayouts(values []string, order string) (best []reading) {
	most := 0
	for _, l := range layouts() {
		if order != "" && l.order != "" && l.order != order {
			continue
		}
		var count int
		for i := 0; i < len(values); i += 1 + len(values)/16 {
			if _, err := time.Parse(l.text, values[len(values)-1-i]); err == nil {
				count++
			}
		}
		if count > most {
			best, most = nil, count
		}
		if count == most && !slices.ContainsFunc(best, func(r reading) bool { return r.order == l.order }) {
			best = append(best, reading{layout: l})
		}
	}
	return best
}

func (r *rowReader) read(fields []string) (at, size float64, err error) {
	// Logs end in free text, and some exports in extra delimiters. Otherwise a wrong count means shifted fields.
	width := len(r.columns)
	if loose := r.delimiter == spaces && width > 4; len(fields) <= max(r.time, r.size) || !loose && (len(fields) < width || !isBlank(fields[width:])) && width < 256 {
		return 0, 0, fmt.Errorf("it has %d fields where the other rows have %d", len(fields), width)
	}
	if size = 1; r.size >= 0 {
		value, ok := parseNumber(fields[r.size], r.clock.mark)
		if size = value.minus(number{}); !ok && fields[r.size] != "-" || size < 0 || size > 1e15 { // an access log's - is no bytes
			return 0, 0, fmt.Errorf("the size %q is not a number from 0 to 1e15", fields[r.size])
		}
	}
	text := fields[r.time]
	if r.columns[r.time].afterDay {
		text = fields[r.time-1] + " " + text
	}
	at, err = r.clock.read(text)
	return at, size, err
}

func (t *Trace) readText(reader io.Reader, o Options) error {
	in := &lines{scanner: bufio.NewScanner(textfile.Decode(reader))}
	in.scanner.Buffer(make([]byte, maxLineBytes), maxLineBytes)
	in.scanner.Split(scanLine)
	for len(in.sample) < sampleLines {
		l, ok := in.scan()
		if !ok {
			break
		}
		in.sample = append(in.sample, l)
	}
	if err := in.err(); err != nil {
		return err
	}
	shape, err := newTable(in.sample)
	if err != nil {
		return err
	}
	rows, err := newRowReader(shape, o)
	if err != nil {
		return err
	}
	if t.Source, t.HasSizes = rows.source, rows.size >= 0; !t.HasSizes {
		t.warn("the file has no sizes, so every row counts as one unit of work")
	}

	var fields, bad []string
	var badRows int
	for l, ok := in.next(); ok; l, ok = in.next() {
		if l.number < shape.start || isComment(l.text) {
			continue
		}
		if fields, ok = in.fields(fields, l.text, shape.delimiter); !ok {
			return fmt.Errorf("line %d: a quotation mark is never closed: correct it", l.number)
		}
		if isBlank(fields) || slices.Equal(fields, shape.header) { // files joined end to end repeat their header
			continue
		}
		at, size, err := rows.read(fields)
		switch {
		case err == nil:
			if err := t.Add(at, size); err != nil {
				return err
			}
		case in.err() != nil: // the row was cut short
			return in.err()
		case errors.Is(err, errDateOrder):
			return fmt.Errorf("line %d: %w", l.number, err)
		case !o.SkipBadRows:
			return fmt.Errorf("line %d: %w: correct it, or give --skip-bad-rows", l.number, err)
		default:
			if badRows++; badRows <= 5 {
				bad = append(bad, fmt.Sprintf("line %d: %v", l.number, err))
			}
		}
	}
	if badRows > 0 {
		t.warn("%d bad rows were skipped, starting with %s", badRows, strings.Join(bad, "; "))
	}
	return in.err()
}

// fields splits a row, taking in further lines while a quoted field is open. It is false if that never closes.
func (l *lines) fields(reuse []string, text string, delimiter byte) ([]string, bool) {
	fields, complete := splitRow(reuse[:0], text, delimiter)
	for joined := 0; !complete; joined++ {
		more, ok := l.next()
		if !ok || joined == 50 {
			return nil, false
		}
		text += "\n" + more.text
		fields, complete = splitRow(fields[:0], text, delimiter)
	}
	return fields, true
}
