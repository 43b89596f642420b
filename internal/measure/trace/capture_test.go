package trace

import (
	"bytes"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// datagram returns an IP packet with a TCP segment, as gopacket writes it.
func datagram(t *testing.T, from, to string, sequence, hops, payload int) ([]byte, layers.EthernetType) {
	t.Helper()
	source, destination := netip.MustParseAddrPort(from), netip.MustParseAddrPort(to)
	a, b := net.IP(source.Addr().AsSlice()), net.IP(destination.Addr().AsSlice())
	var network gopacket.SerializableLayer = &layers.IPv4{Version: 4, Id: uint16(1 + sequence), TTL: uint8(hops), Protocol: layers.IPProtocolTCP, SrcIP: a, DstIP: b}
	kind := layers.EthernetTypeIPv4
	if source.Addr().Is6() {
		network, kind = &layers.IPv6{Version: 6, HopLimit: uint8(hops), NextHeader: layers.IPProtocolTCP, SrcIP: a, DstIP: b}, layers.EthernetTypeIPv6
	}
	segment := &layers.TCP{SrcPort: layers.TCPPort(source.Port()), DstPort: layers.TCPPort(destination.Port()), Seq: uint32(sequence), Checksum: uint16(hops)}
	out := gopacket.NewSerializeBuffer()
	if err := gopacket.SerializeLayers(out, gopacket.SerializeOptions{FixLengths: true}, network, segment, gopacket.Payload(make([]byte, payload))); err != nil {
		t.Fatal(err)
	}
	return out.Bytes(), kind
}

type linkLayer struct {
	kind layers.LinkType
	// header is given the protocol and an interface, and counted is the length that it stands for.
	header  func(protocol []byte, tap byte) []byte
	counted int
}

var linkLayers = map[string]linkLayer{
	"Ethernet": {layers.LinkTypeEthernet, func(p []byte, _ byte) []byte { return append(make([]byte, 12), p...) }, 14},
	"two VLANs": {layers.LinkTypeEthernet, func(p []byte, _ byte) []byte {
		return slices.Concat(make([]byte, 12), []byte{0x88, 0xa8, 0, 1, 0x81, 0, 0, 2}, p)
	}, 22},
	"cooked":   {layers.LinkTypeLinuxSLL, func(p []byte, tap byte) []byte { return slices.Concat([]byte{0, 4 * tap}, make([]byte, 12), p) }, 14},
	"cooked 2": {layers.LinkTypeLinuxSLL2, func(p []byte, tap byte) []byte { return slices.Concat(p, []byte{0, 0, 0, 0, 0, tap}, make([]byte, 12)) }, 14},
	"raw":      {layers.LinkTypeRaw, func([]byte, byte) []byte { return nil }, 0},
}

// call writes ten segments one way, each on some interfaces, and ten acknowledgements back.
func call(t *testing.T, link linkLayer, a, b string, payload, taps int) string {
	const snap = 96
	var out bytes.Buffer
	w := pcapgo.NewWriter(&out)
	_ = w.WriteFileHeader(snap, link.kind)
	write := func(at time.Duration, tap int, from, to string, sequence, payload int) {
		packet, kind := datagram(t, from, to, sequence, 64-tap, payload)
		frame := append(link.header([]byte{byte(kind >> 8), byte(kind)}, byte(tap)), packet...)
		_ = w.WritePacket(gopacket.CaptureInfo{Timestamp: start.Add(at), CaptureLength: min(snap, len(frame)), Length: len(frame)}, frame[:min(snap, len(frame))])
	}
	for i := range 10 {
		for tap := range taps {
			write(time.Duration(20*i+2*tap)*time.Millisecond, tap, a, b, i, payload)
		}
		write(time.Duration(20*i+10)*time.Millisecond, 0, b, a, i, 0)
	}
	return out.String()
}

func expectSizes(t *testing.T, content string, o Options, words string, each ...int) {
	t.Helper()
	got, err := read(t, content, o)
	if err != nil {
		t.Fatal(err)
	}
	var sizes []int
	for _, size := range got.Packets(1) {
		sizes = append(sizes, int(size))
	}
	if said := strings.Join(got.Warnings, "\n"); !slices.Equal(sizes, slices.Repeat(each, 10)) || !strings.Contains(said, words) || words == "" && said != "" {
		t.Errorf("with %+v got %v and %q, want %v and %q", o, sizes, said, each, words)
	}
}

func TestCapturesAreReadAsTheWireWouldCarryThem(t *testing.T) {
	for name, link := range linkLayers {
		for headers, ends := range map[int][2]string{40: {"192.0.2.10:5000", "192.0.2.20:443"}, 60: {"[2001:db8::1]:5000", "[2001:db8::2]:443"}} {
			t.Run(fmt.Sprint(name, headers), func(t *testing.T) {
				a, b, bare := ends[0], ends[1], link.counted+headers
				host := netip.MustParseAddrPort(a).Addr().String()
				plain := call(t, link, a, b, 1000, 1)
				expectSizes(t, plain, Options{}, "give --src or --dst to keep one direction; the largest are "+host+" (10 packets", bare+1000, bare)
				expectSizes(t, plain, Options{Source: host}, "", bare+1000)
				expectSizes(t, plain, Options{Source: ":443", Destination: a}, "", bare)
				if _, err := read(t, plain, Options{Source: a, Destination: a}); err == nil || !strings.Contains(err.Error(), host) {
					t.Errorf("no match gave %v", err)
				}
				offloaded, full := call(t, link, a, b, 2*(1500-headers)+7, 1), link.counted+1500
				expectSizes(t, offloaded, Options{Source: a}, "cut into the 30", full, full, bare+7)
				expectSizes(t, offloaded, Options{Source: a, MTU: 9000}, "", 2*full-bare+7)
				if strings.HasPrefix(name, "cooked") {
					expectSizes(t, call(t, link, a, b, 1000, 2), Options{Source: a}, "10 packets were seen again", bare+1000)
				}
			})
		}
	}
}

func TestTcpdumpsTextIsReadAsItsCapture(t *testing.T) {
	var both, gaps string
	for i := range 10 {
		for k, line := range []string{
			"veth1 In  IP 192.0.2.10.5000 > 192.0.2.20.443: Flags [P.], seq %d, options [nop,nop,TS val 1 ecr 2], length 2900",
			"eth0  Out IP 192.0.2.10.5000 > 192.0.2.20.443: Flags [P.], seq %d, options [nop,nop,TS val 1 ecr 2], length 2900",
			"eth0  In  IP 192.0.2.20.443 > 192.0.2.10.5000: Flags [.], ack %d, length 0",
		} {
			both += fmt.Sprintf("10:00:0%d.00%d000 "+line+"\n", i, k, i)
		}
		gaps += fmt.Sprintf(" 00:00:00.%d00000 ARP, Request who-has 192.0.2.1 tell 192.0.2.2, length 28\n", i*7%10)
	}
	expectSizes(t, both, Options{Source: "192.0.2.10:5000"}, "10 packets were seen again", 1514, 1514, 70)
	expectSizes(t, both, Options{Destination: "192.0.2.10"}, "seen again", 54)
	if got, err := read(t, gaps, Options{}); err != nil || got.Duration() < 4.499 || got.Duration() > 4.501 || got.Size(0) != 42 {
		t.Errorf("-ttt gave %+v, %v", got, err)
	}
}
