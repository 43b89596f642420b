//go:build linux

package main

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sys/unix"
)

// headerBytes is Ethernet's, IP's and UDP's, all of which the qdisc counts.
const headerBytes = 14 + 20 + 8

// receiver is an address for documentation, and exists only in the namespaces made here.
var receiver = unix.SockaddrInet4{Port: 9000, Addr: [4]byte{192, 0, 2, 2}}

func shell(commands ...string) error {
	for _, command := range commands {
		words := strings.Fields(command)
		if output, err := exec.Command(words[0], words[1:]...).CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w: %s", command, err, output)
		}
	}
	return nil
}

// measure builds a link, sends packets over it at the given times, and removes it.
func (s *scenario) measure(ctx context.Context, index int, times []float64) (err error) {
	from, to := fmt.Sprintf("sojourn-%d-%d-from", os.Getpid(), index), fmt.Sprintf("sojourn-%d-%d-to", os.Getpid(), index)
	for _, name := range []string{from, to} {
		if err := shell("ip netns add " + name); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, shell("ip netns delete "+name)) }()
	}
	// The bucket holds one frame and 2% more, so that a late timer does not slow the link. With no
	// address resolution and no IPv6, nothing else enters the queue.
	if err := shell(
		"ip -n "+from+" link add name out0 type veth peer name in0 address 02:00:00:00:00:02 netns "+to,
		"ip -n "+from+" link set dev out0 addrgenmode none",
		"ip -n "+from+" address add 192.0.2.1/30 dev out0", "ip -n "+from+" link set dev out0 up",
		"ip -n "+to+" address add 192.0.2.2/30 dev in0", "ip -n "+to+" link set dev in0 up",
		"ip -n "+from+" neighbour add 192.0.2.2 lladdr 02:00:00:00:00:02 dev out0",
		fmt.Sprintf("tc -n %s qdisc add dev out0 root handle 1: tbf rate %.0fbit burst %d limit 1", from, linkBits, frameBytes*102/100),
		fmt.Sprintf("tc -n %s qdisc add dev out0 parent 1:1 pfifo limit %d", from, s.model.Link.Buffer-1),
	); err != nil {
		return err
	}
	done := make(chan struct{})
	var group errgroup.Group
	group.Go(func() error { return inNamespace(to, func(socket int) error { return s.receive(socket, done) }) })
	group.Go(func() error {
		defer close(done)
		return inNamespace(from, func(socket int) error { return s.send(ctx, socket, times) })
	})
	if err := group.Wait(); err != nil || len(s.delays) > 0 {
		return err
	}
	return errors.New("no packet arrived")
}

// inNamespace gives a UDP socket to a function. The thread stays locked, and so ends with the goroutine.
func inNamespace(name string, use func(socket int) error) error {
	runtime.LockOSThread()
	namespace, err := os.Open("/run/netns/" + name)
	if err != nil {
		return err
	}
	defer namespace.Close()
	if err := unix.Setns(int(namespace.Fd()), unix.CLONE_NEWNET); err != nil {
		return err
	}
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return err
	}
	return errors.Join(use(socket), unix.Close(socket))
}

func (s *scenario) send(ctx context.Context, socket int, times []float64) error {
	// Queued packets count against the socket's buffer, which must not push back on the sender.
	if err := unix.SetsockoptInt(socket, unix.SOL_SOCKET, unix.SO_SNDBUFFORCE, 16<<20); err != nil {
		return err
	}
	payload, start := make([]byte, frameBytes-headerBytes), time.Now().Add(time.Second)
	for _, t := range times {
		// Go's own timers can be a millisecond late.
		due := unix.NsecToTimespec(start.UnixNano() + int64(t*1e9))
		for errors.Is(unix.ClockNanosleep(unix.CLOCK_REALTIME, unix.TIMER_ABSTIME, &due, nil), unix.EINTR) {
			continue
		}
		now := time.Now()
		binary.NativeEndian.PutUint64(payload, uint64(now.UnixNano()))
		s.sent = append(s.sent, now.Sub(start).Seconds())
		if err := errors.Join(unix.Sendto(socket, payload, 0, &receiver), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

func (s *scenario) receive(socket int, done <-chan struct{}) error {
	if err := errors.Join(
		unix.Bind(socket, &unix.SockaddrInet4{Port: receiver.Port}),
		unix.SetsockoptInt(socket, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS_NEW, 1),
		unix.SetsockoptTimeval(socket, unix.SOL_SOCKET, unix.SO_RCVTIMEO, &unix.Timeval{Sec: 1}),
	); err != nil {
		return err
	}
	payload, control := make([]byte, frameBytes), make([]byte, unix.CmsgSpace(16))
	for {
		switch _, _, _, _, err := unix.Recvmsg(socket, payload, control, 0); {
		case err == nil:
			stamp := control[unix.CmsgLen(0):]
			arrived := int64(binary.NativeEndian.Uint64(stamp))*1e9 + int64(binary.NativeEndian.Uint64(stamp[8:]))
			// A token bucket lets a frame go whole when its service starts, where a wire would take that long to carry it.
			s.delays = append(s.delays, float64(arrived-int64(binary.NativeEndian.Uint64(payload)))/1e9+service)
		case errors.Is(err, unix.EAGAIN):
			select {
			case <-done:
				return nil
			default:
			}
		case !errors.Is(err, unix.EINTR):
			return err
		}
	}
}
