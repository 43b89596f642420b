package queue

// Batch makes each arrival several packets at once. Set at most one field; the zero value is one packet.
// A link takes or drops the packets of a batch one by one.
type Batch struct {
	// Mean, if above 1, is that of a geometric number of packets, at least 1. Rates still count packets,
	// so batches come at the rate over Mean.
	Mean float64
	// Pattern holds the packets of each of a periodic source's arrivals in turn. Each source starts at a
	// uniformly random place in it.
	Pattern []int
}

// Packets returns the mean number of packets in an arrival.
func (b Batch) Packets() float64 {
	if len(b.Pattern) == 0 {
		return max(1, b.Mean)
	}
	var sum float64
	for _, packets := range b.Pattern {
		sum += float64(packets)
	}
	return sum / float64(len(b.Pattern))
}
