package textfile

import (
	"io"
	"strings"
	"testing"
)

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	for name, saved := range map[string]string{
		"UTF-8":             "a: µ",
		"UTF-8 with a mark": "\xef\xbb\xbfa: µ",
		"UTF-16LE":          "a\x00:\x00 \x00\xb5\x00",
		"UTF-16BE":          "\x00a\x00:\x00 \x00\xb5",
		"UTF-16LE, marked":  "\xff\xfea\x00:\x00 \x00\xb5\x00",
		"UTF-16BE, marked":  "\xfe\xff\x00a\x00:\x00 \x00\xb5",
	} {
		if text, err := io.ReadAll(Decode(strings.NewReader(saved))); err != nil || string(text) != "a: µ" {
			t.Errorf("%s: got %q and %v", name, text, err)
		}
	}
}

func TestAFileShorterThanAMarkIsKept(t *testing.T) {
	for _, saved := range []string{"", "1", "1\n"} {
		if text, err := io.ReadAll(Decode(strings.NewReader(saved))); err != nil || string(text) != saved {
			t.Errorf("%q: got %q and %v", saved, text, err)
		}
	}
}
