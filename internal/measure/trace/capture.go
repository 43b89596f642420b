package trace

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/pcapgo"
)

// largestPacket bounds the buffer that a damaged header could ask for.
const largestPacket = 1 << 20

func openCapture(reader io.Reader, format string) (gopacket.ZeroCopyPacketDataSource, error) {
	if format == "pcapng" {
		return pcapgo.NewNgReader(reader, pcapgo.NgReaderOptions{WantMixedLinkType: true})
	}
	packets, err := pcapgo.NewReader(reader)
	if err == nil {
		packets.SetSnaplen(largestPacket)
	}
	return packets, err
}

// readCapture takes each packet's length on the wire, which a capture keeps even if it cut the packet short.
func (t *Trace) readCapture(reader io.Reader, format string) (err error) {
	defer func() {
		if cause := recover(); cause != nil { // the readers trust some lengths in the file
			err = fmt.Errorf("the %s file is damaged after packet %d: %v", format, t.rows, cause)
		}
	}()
	packets, err := openCapture(reader, format)
	if err != nil {
		return fmt.Errorf("the %s header is damaged: %w", format, err)
	}
	t.Source = format
	var origin time.Time
	for {
		_, info, err := packets.ZeroCopyReadPacketData()
		switch {
		case errors.Is(err, io.EOF) && info.CaptureLength == 0:
			return nil
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			t.warn("the capture ends in the middle of packet %d, which is left out", t.rows+1)
			return nil
		case err != nil:
			return fmt.Errorf("packet %d: %w", t.rows+1, err)
		case info.Timestamp.IsZero():
			return fmt.Errorf("packet %d has no timestamp: capture with a tool that records them", t.rows+1)
		case t.rows == 0:
			origin = info.Timestamp
		}
		if err := t.Add(info.Timestamp.Sub(origin).Seconds(), float64(info.Length)); err != nil {
			return err
		}
	}
}
