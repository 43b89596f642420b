package packed

import (
	"encoding/base64"
	"encoding/binary"
	"hash/crc32"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
)

var sample = &Score{
	Gaps: []float32{0, 1, 10}, Sizes: []float32{64, 1500},
	Passages: []Passage{{Gaps: []byte{1, 0}, Sizes: []byte{1, 1, 0}}, {Gaps: []byte{}, Sizes: []byte{0}}},
	Plays:    []Play{{0, 0, 2}, {1, 0, 1}, {0, 16, 2}},
}

// frozen is the sample as the first version writes it. Stored objects hold such text, so it must always read so.
const frozen = "AWIAgwZ7BgYFR0AAAAD//2JgaHBiaNjtAggAAP//YmYEBAAA//9iZAAEAAD//2JkZGAABAAA//9iYGAEBAAA//9iYBAABAAA//9iYmQCBAAA//8u+d/T"

func TestTheFirstVersionAlwaysReads(t *testing.T) {
	for _, text := range []string{frozen, sample.Encode(), frozen[:9] + "\r\n  " + frozen[9:] + "\n"} {
		got, err := Decode(text)
		if err != nil || !reflect.DeepEqual(got, sample) {
			t.Fatalf("%q: got %+v, %v", text, got, err)
		}
		var packets []float64
		for at, size := range got.Packets(8) {
			packets = append(packets, at, size/8)
		}
		if want := []float64{0, 1500, 1, 1500, 1, 64, 11, 64, 12, 1500, 14, 1500, 14, 64}; !slices.Equal(packets, want) || got.Length() != 24 {
			t.Errorf("got %v in %g", packets, got.Length())
		}
	}
}

func sealed(data []byte) string {
	return base64.StdEncoding.EncodeToString(binary.LittleEndian.AppendUint32(slices.Clone(data), crc32.ChecksumIEEE(data)))
}

func TestBadTextSaysWhatToDo(t *testing.T) {
	changed := func(change func(*Score)) string {
		s := *sample
		change(&s)
		return s.Encode()
	}
	for _, c := range [][2]string{
		{frozen[:40], "copy it whole"}, {"A" + frozen[:len(frozen)-1], "copy it whole"}, {"", "copy it whole"}, {sealed([]byte{2, 0}), "upgrade"},
		{changed(func(s *Score) { s.Gaps = s.Gaps[:2] }), "copy it whole"},
		{changed(func(s *Score) { s.Gaps = []float32{0, 0, 0} }), "copy it whole"},
		{changed(func(s *Score) { s.Sizes = []float32{1, float32(math.NaN())} }), "copy it whole"},
		{changed(func(s *Score) { s.Plays = []Play{{1, 0, 1}} }), "copy it whole"},
		{changed(func(s *Score) { s.Plays = slices.Repeat(s.Plays[:1], MaxPackets/2) }), "more than the limit"},
	} {
		if _, err := Decode(c[0]); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.40q: got %v, want %q", c[0], err, c[1])
		}
	}
}

func FuzzDecode(f *testing.F) {
	data, _ := base64.StdEncoding.DecodeString(frozen)
	f.Add(data[:len(data)-crc32.Size])
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := Decode(sealed(data))
		if err != nil {
			return
		}
		last, length := 0.0, s.Length()
		for at, size := range s.Packets(1) {
			if !(at >= last && at <= length && size > 0) || math.IsInf(length, 0) {
				t.Fatalf("%g came at %g, after %g", size, at, last)
			}
			last = at
		}
	})
}
