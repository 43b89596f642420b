package trace

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// A line is a row of the file, with its number.
type line struct {
	number int
	text   string
}

// A column is what the first rows show of one field.
type column struct {
	name   string
	values []string
	// numeric and dated say what nearly all the values are.
	numeric, dated bool
	// afterDay means that the column holds times of day, and the one before it their dates.
	afterDay bool
}

// A table is the shape of a delimited file, worked out from its first lines.
type table struct {
	delimiter byte
	columns   []column
	header    []string
	// start is the number of the first line after any titles and the header.
	start int
}

func mostly(values []string, test func(string) bool) bool {
	var passed int
	for _, v := range values {
		if test(v) {
			passed++
		}
	}
	return passed*10 > len(values)*6
}

// A spreadsheet writes #DIV/0!, #N/A or #### for a cell that it cannot show. Such a row is bad, and no comment.
var brokenCell = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^#((N/?[ADV]|[A-Z/0]+[!?])[ ,;|\t]|#+[,;|\t]).*\d`)
})

func isComment(text string) bool {
	text = strings.TrimLeft(text, " \t")
	return strings.HasPrefix(text, "#") && !brokenCell().MatchString(text)
}

// newTable tries each delimiter, and keeps the one that yields most columns of numbers or times.
func newTable(sample []line) (*table, error) {
	var best *table
	bestScore := 0
	for _, delimiter := range []byte{'\t', ';', ',', '|', spaces} {
		t := tableBy(sample, delimiter)
		var score int
		for _, c := range t.columns {
			if c.numeric || c.dated {
				score++
			}
		}
		if score > bestScore && (delimiter != spaces || bestScore < 2) { // spaces also cut dates and text into numbers
			best, bestScore = t, score
		}
	}
	if best == nil {
		return nil, errors.New("no column of times was found: a trace is a pcap, a pcapng, or text with a time and a size on each line")
	}
	best.findHeader(sample)
	return best, nil
}

func tableBy(sample []line, delimiter byte) *table {
	t, widths := &table{delimiter: delimiter}, map[int]int{}
	var rows [][]string
	width := 0
	for _, l := range sample {
		// Only rows with a value in them have a say, which leaves out titles and headers.
		if fields, _ := splitRow(nil, l.text, delimiter); !isComment(l.text) && slices.ContainsFunc(fields, isValue) {
			if rows, widths[len(fields)] = append(rows, fields), widths[len(fields)]+1; widths[len(fields)] >= widths[width] {
				width = len(fields)
			}
		}
	}
	rows = slices.DeleteFunc(rows, func(fields []string) bool { return len(fields) != width })
	for i := range min(width, 256) {
		var c column
		for _, fields := range rows {
			c.values = append(c.values, fields[i])
		}
		few := c.values[max(0, len(c.values)-8):]
		c.numeric = mostly(c.values, func(v string) bool { return isNumber(v) || v == "-" }) && slices.ContainsFunc(c.values, isNumber)
		c.dated = mostly(few, isTime)
		if c.afterDay = c.dated && i > 0 && isDay(rows[len(rows)-1][i-1]) && isTime(rows[len(rows)-1][i-1]+" "+few[len(few)-1]); c.afterDay {
			for k, fields := range rows {
				c.values[k] = fields[i-1] + " " + fields[i]
			}
		}
		t.columns = append(t.columns, c)
	}
	return t
}

// isValue is a quick test for a number, or for something like a time.
func isValue(text string) bool {
	colon := strings.IndexByte(text, ':')
	return isNumber(text) || colon > 0 && colon+1 < len(text) && isDigits(text[colon-1:colon]) && isDigits(text[colon+1:colon+2])
}

// findHeader passes over titles, but not over a damaged first row: a line that has a value where
// the rows do is a row, unless a header follows it.
func (t *table) findHeader(sample []line) {
	for _, l := range sample {
		fields, _ := splitRow(nil, strings.TrimLeft(l.text, "# "), t.delimiter)
		var matches, expected int
		for i, c := range t.columns {
			if c.numeric || c.dated {
				if expected++; i < len(fields) && isValue(fields[i]) {
					matches++
				}
			}
		}
		joined := slices.IndexFunc(t.columns, func(c column) bool { return c.afterDay })
		if matches == 0 && joined > 0 && len(fields) == len(t.columns)-1 { // one name for the date and the time
			fields = slices.Insert(fields, joined-1, "date")
		}
		named := len(slices.DeleteFunc(slices.Clone(fields), func(f string) bool { return f == "" }))
		switch {
		case matches == 0 && len(fields) == len(t.columns) && named >= min(2, expected):
			t.header, t.start = fields, 0
		case isComment(l.text):
		case matches == expected && len(fields) == len(t.columns):
			t.start = cmp.Or(t.start, l.number)
			for i, name := range t.header {
				t.columns[i].name = name
			}
			return
		case t.start == 0 && (t.header != nil && named > 0 || matches > 0 && (len(fields) == len(t.columns) || isValue(fields[0]))):
			t.start = l.number
		}
	}
}

func (t *table) label(i int) string {
	if t.columns[i].name == "" {
		return fmt.Sprintf("column %d", i+1)
	}
	return fmt.Sprintf("column %d, %q", i+1, t.columns[i].name)
}

// ask returns an error that lists the columns.
func (t *table) ask(problem, flag string) error {
	text := fmt.Sprintf("%s: give %s with the name or the number of one of these", problem, flag)
	for i, c := range t.columns[:min(len(t.columns), 40)] {
		text += fmt.Sprintf("\n  %s, with values like %.40q", t.label(i), c.values[len(c.values)-1])
	}
	return errors.New(text)
}

// choose returns the column given by a flag, or else the only candidate, or the only one among them
// whose name has one of the words. It returns -1 if there is no candidate.
func (t *table) choose(given, what string, candidate func(i int) bool, words ...string) (int, error) {
	flag := "--" + what + "-column"
	if given != "" {
		i := slices.IndexFunc(t.columns, func(c column) bool { return strings.EqualFold(c.name, strings.TrimSpace(given)) })
		if n, err := strconv.Atoi(given); i < 0 && err == nil && n >= 1 && n <= len(t.columns) {
			i = n - 1
		}
		if i < 0 {
			return 0, t.ask(fmt.Sprintf("there is no column %q", given), flag)
		}
		if c := t.columns[i]; !c.numeric && (!c.dated || what != "time") {
			return 0, t.ask(fmt.Sprintf("%s does not hold %ss", t.label(i), what), flag)
		}
		return i, nil
	}
	var all, named []int
	for i, c := range t.columns {
		if candidate(i) {
			if all = append(all, i); slices.ContainsFunc(words, func(w string) bool { return strings.Contains(strings.ToLower(c.name), w) }) {
				named = append(named, i)
			}
		}
	}
	switch {
	case len(all) == 0:
		return -1, nil
	case len(all) == 1:
		return all[0], nil
	case len(named) == 1:
		return named[0], nil
	}
	return 0, t.ask("several columns could hold the "+what, flag)
}

// trend describes a numeric column: whether it nearly always moves one way, and whether it counts rows.
func (c column) trend(mark byte) (ordered, counter bool) {
	var values []number
	for _, text := range c.values {
		if value, ok := parseNumber(text, mark); ok {
			values = append(values, value)
		}
	}
	// Comparing rows some way apart looks past those that are slightly out of order.
	apart := 1 + len(values)/8
	var rises, falls, steps int
	for i := 1; i < len(values); i++ {
		if values[i].minus(values[i-1]) == 1 {
			steps++
		}
		if i >= apart && values[i].minus(values[i-apart]) > 0 {
			rises++
		} else if i >= apart && values[i].minus(values[i-apart]) < 0 {
			falls++
		}
	}
	return rises > 10*falls || falls > 10*rises && len(values) > 20, len(values) > 2 && steps == len(values)-1 && values[0].whole <= 1 && values[0].part == 0
}

func (t *table) timeColumn(given string, mark byte) (int, error) {
	isNamed := func(c column) bool {
		return c.numeric && slices.Contains([]string{"time", "timestamp", "ts"}, strings.ToLower(c.name))
	}
	dated, named := slices.ContainsFunc(t.columns, func(c column) bool { return c.dated }), slices.ContainsFunc(t.columns, isNamed)
	i, err := t.choose(given, "time", func(i int) bool {
		c := t.columns[i]
		if dated || named {
			return c.dated || isNamed(c)
		}
		ordered, counter := c.trend(mark)
		epoch, _ := parseNumber(c.values[0], mark)
		return c.numeric && (ordered && (!counter || len(t.columns) <= 2) || epoch.whole > 1e9 && i == 0)
	}, "time", "date", "epoch", "arriv", "stamp")
	if i < 0 {
		return 0, t.ask("no column rises as times do", "--time-column")
	}
	return i, err
}

func (t *table) sizeColumn(given string, time int, mark byte) (int, error) {
	i, err := t.choose(given, "size", func(i int) bool {
		_, counter := t.columns[i].trend(mark)
		return i != time && t.columns[i].numeric && (!counter || len(t.columns) == 2)
	}, "size", "len", "byte", "octet")
	if err == nil && (i == time || i < 0 && len(t.columns) > time+1) {
		return 0, t.ask("no column of sizes was found beside the times", "--size-column")
	}
	return i, err
}

// decimalMark returns the mark that the numbers show to be decimal. Where every number could be read
// either way, such as 1,234, it returns a guess, and that it is one.
func (t *table) decimalMark() (mark byte, certain bool) {
	var points, commas int
	for _, c := range t.columns {
		for _, text := range c.values {
			_, point := parseNumber(text, '.')
			_, comma := parseNumber(text, ',')
			if c.numeric && point && !comma {
				points++
			} else if c.numeric && comma && !point {
				commas++
			}
		}
	}
	if commas > points {
		return ',', true
	}
	return '.', points > 0
}
