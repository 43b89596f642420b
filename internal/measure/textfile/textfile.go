// Package textfile reads text as editors and shells save it.
package textfile

import (
	"bufio"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Decode returns the text as UTF-8 without a byte-order mark. UTF-16 is known by its mark or,
// lacking one, by the zero bytes of its first characters.
func Decode(source io.Reader) io.Reader {
	reader := bufio.NewReaderSize(source, 1<<16)
	head, _ := reader.Peek(4) // a failure recurs on reading
	head = append(head[:len(head):len(head)], 1, 1, 1, 1)
	order := unicode.LittleEndian
	switch {
	case string(head[:3]) == "\xef\xbb\xbf":
		_, _ = reader.Discard(3) // they were just peeked
		return reader
	case string(head[:2]) == "\xff\xfe", head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
	case string(head[:2]) == "\xfe\xff", head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		order = unicode.BigEndian
	default:
		return reader
	}
	return transform.NewReader(reader, unicode.UTF16(order, unicode.UseBOM).NewDecoder())
}
