package source

import "math"

// A Lot is the random numbers of one event in a Poisson process: when it comes, and what it is.
type Lot struct {
	// Gap is exponential, with a mean of 1.
	Gap float64
	// bits has the uniform number in its top 53, and the cell in its lowest 8.
	bits uint64
}

// Uniform is from 0 to 1.
func (l *Lot) Uniform() float64 { return float64(int64(l.bits>>11)) * 0x1p-53 }

// Cell is one of a [Table].
func (l *Lot) Cell() uint8 { return uint8(l.bits) }

// A Stock holds lots that were drawn ahead of time, so that an inner loop makes no call for most of them.
type Stock struct {
	lots [256]Lot
	next uint8
}

// Take returns the next lot.
func (s *Stock) Take(r Random) *Lot {
	if s.next == 0 {
		s.refill(r)
	}
	s.next++
	return &s.lots[s.next]
}

func (s *Stock) refill(r Random) {
	counter := r.pcg.Uint64()
	for i := range s.lots {
		counter += golden
		bits := mix(counter)
		layer := uint8(bits)
		gap := float64(int64(bits>>11)+1) * 0x1p-53 * ziggurat[layer]
		if gap >= ziggurat[int(layer)+1] {
			gap = r.exponentialAtEdge(int(layer), gap)
		}
		counter += golden
		s.lots[i] = Lot{gap, mix(counter)}
	}
}

// A counter that grows by golden gives random bits through mix. That is SplitMix64 (Steele, Lea and Flood 2014,
// "Fast splittable pseudorandom number generators"), in which no draw waits for the one before.
const golden = 0x9e3779b97f4a7c15

func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// ziggurat holds the widths of 256 layers of equal area that cover the exponential density, from the lowest up, and then zero. The lowest
// includes the tail (Marsaglia and Tsang 2000, "The ziggurat method for generating random variables").
var ziggurat = func() (widths [257]float64) {
	const tailStart = 7.69711747013105 // makes the top layer end at a height of 1
	area := (tailStart + 1) * math.Exp(-tailStart)
	widths[0], widths[1] = tailStart+1, tailStart
	for i := 2; i < 256; i++ {
		widths[i] = -math.Log(math.Exp(-widths[i-1]) + area/widths[i-1])
	}
	return widths
}()

// exponentialAtEdge finishes a draw that fell in the part of its layer which sticks out from under the next.
func (r Random) exponentialAtEdge(layer int, x float64) float64 {
	if layer == 0 {
		return ziggurat[1] + r.ExpFloat64()
	}
	bottom, top := math.Exp(-ziggurat[layer]), math.Exp(-ziggurat[layer+1])
	if bottom+r.Uniform()*(top-bottom) < math.Exp(-x) {
		return x
	}
	return r.ExpFloat64()
}
