package trace

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// largestPacket bounds the buffer that a damaged header could ask for.
const largestPacket = 1 << 20

// openCapture also returns a function that gives a packet's kind of link, and whether the file has several interfaces.
func openCapture(reader io.Reader, format string) (gopacket.ZeroCopyPacketDataSource, func(gopacket.CaptureInfo) (layers.LinkType, bool), error) {
	if format == "pcapng" {
		packets, err := pcapgo.NewNgReader(reader, pcapgo.NgReaderOptions{WantMixedLinkType: true})
		return packets, func(info gopacket.CaptureInfo) (layers.LinkType, bool) {
			own, _ := packets.Interface(info.InterfaceIndex) // the reader has checked the index
			return own.LinkType, packets.NInterfaces() > 1
		}, err
	}
	packets, err := pcapgo.NewReader(reader)
	if err == nil {
		packets.SetSnaplen(largestPacket)
	}
	return packets, func(gopacket.CaptureInfo) (layers.LinkType, bool) { return packets.LinkType(), false }, err
}

// readCapture takes each packet's length on the wire, which a capture keeps even if it cut the packet short.
func (t *Trace) readCapture(reader io.Reader, format string, o Options) (err error) {
	count := 0
	defer func() {
		if cause := recover(); cause != nil { // the readers trust some lengths in the file
			err = fmt.Errorf("the %s file is damaged after packet %d: %v", format, count, cause)
		}
	}()
	packets, linkOf, err := openCapture(reader, format)
	if err != nil {
		return fmt.Errorf("the %s header is damaged: %w", format, err)
	}
	w, err := newWire(t, o)
	if err != nil {
		return err
	}
	t.Source = format
	var origin time.Time
	for ; ; count++ {
		frame, info, err := packets.ZeroCopyReadPacketData()
		switch {
		case errors.Is(err, io.EOF) && info.CaptureLength == 0:
			return w.finish()
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			t.warn("the capture ends in the middle of packet %d, which is left out", count+1)
			return w.finish()
		case err != nil:
			return fmt.Errorf("packet %d: %w", count+1, err)
		case info.Timestamp.IsZero():
			return fmt.Errorf("packet %d has no timestamp: capture with a tool that records them", count+1)
		case count == 0:
			origin = info.Timestamp
		}
		s := sighting{at: info.Timestamp.Sub(origin).Seconds(), length: info.Length}
		link, several := linkOf(info)
		if several {
			s.tap = 1 + uint64(info.InterfaceIndex)
		}
		if !s.decode(link, frame) && o.Source+o.Destination != "" {
			return fmt.Errorf("packet %d: addresses cannot be read on a link of type %s: filter the capture with tcpdump, and leave out --src and --dst", count+1, link)
		}
		if count == 0 && (link == layers.LinkTypeLinuxSLL || link == layers.LinkTypeLinuxSLL2) {
			t.describe("each Linux cooked header counted as Ethernet's")
		}
		if err := w.add(&s); err != nil {
			return err
		}
	}
}
