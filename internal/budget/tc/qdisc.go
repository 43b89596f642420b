package tc

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// qdisc returns arguments for tc that drop as a link does. A qdisc's limit leaves out the packet that is being sent.
func qdisc(link queue.Link, packetBytes int, bitsPerSecond float64) string {
	start := link.Buffer
	for start > 0 && link.DropChance(start-1) > 0 {
		start--
	}
	switch {
	case start == link.Buffer && start > 1:
		return fmt.Sprintf("pfifo limit %d", start-1)
	case start <= 1 && link.Buffer <= 2:
		return "pfifo limit 1 # approximation: a qdisc holds at least one packet"
	case link.Buffer-start > 1 && packetBytes > 0:
		if line, ok := red(max(1, start-2), link.Buffer, packetBytes, bitsPerSecond, link.DropChance(link.Buffer-1)); ok {
			return line + " # approximation: red acts on an averaged queue in bytes"
		}
	}
	return fmt.Sprintf("pfifo limit %d # approximation: drops every packet where the function drops some", max(1, start-1))
}

// ticksPerSecond is the unit of the kernel's packet scheduler, PSCHED_TICKS_PER_SEC.
const ticksPerSecond = 1e9 / 64

// red returns a ramp from low to high packets, if tc and the kernel would take one. The limits are those of
// iproute2's tc_red.c, and of red_check_params in Linux.
func red(low, high, size int, bitsPerSecond, top float64) (string, bool) {
	// The bandwidth only says how fast the average falls on an idle link. It has 32 bits, in bytes a second.
	bytesPerSecond := min(max(1, math.Round(bitsPerSecond/8)), math.MaxUint32)
	// The probability has 32 bits below the point.
	top = min(max(0.001, math.Round(1000*top)/1000), 0.999)
	// The average is kept shifted by its weight's logarithm, and must fit 31 bits. So the manual's rule of thumb
	// for the burst is lowered until it does.
	for burst := max(low+1, (2*low+high)/3); burst >= low; burst = low + (burst-low+1)/2 - 1 {
		shift := weightLog(low, burst)
		idle := 31 * ticksPerSecond * float64(size) / bytesPerSecond / -math.Log1p(-math.Ldexp(1, -shift))
		if bits.Len(uint(high*size))+shift < 32 && idle < 1<<39 {
			line := fmt.Sprintf("red limit %d min %d max %[1]d avpkt %[3]d burst %d bandwidth %.0fbit probability %g", high*size, low*size, size, burst, 8*bytesPerSecond, top)
			return line, top*(1<<31) > float64((high-low)*size)
		}
	}
	return "", false
}

// weightLog returns the least n for which an average of weight 2^-n stays below low through a burst, or 32.
func weightLog(low, burst int) (n int) {
	for n = 1; n < 32; n++ {
		if weight := math.Ldexp(1, -n); float64(burst+1-low) <= (1-math.Pow(1-weight, float64(burst)))/weight {
			break
		}
	}
	return n
}
