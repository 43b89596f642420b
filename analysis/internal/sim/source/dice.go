package source

import (
	"math"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// A Table draws a size from one random byte, if the law is of a few fixed ones (Chen and Asau 1974, "On generating random
// variates from an empirical distribution"). The byte picks a cell, which is an equal part of the law.
type Table struct {
	Sizes
	// cells holds the size of each cell, or zero where it has more than one.
	cells      [1 << cellBits]float64
	isDiscrete bool
}

const cellBits = 8

// NewTable makes that of a law.
func NewTable(sizes Sizes) *Table {
	t := &Table{Sizes: sizes}
	t.isDiscrete = !t.size.IsSpread() && !slices.ContainsFunc(t.size, func(c queue.Component) bool { return c.Stages > 0 })
	if !t.isDiscrete {
		return t
	}
	var first int
	for i, sum := range t.sums {
		end := min(sum, 1) * float64(len(t.cells))
		if i == len(t.sums)-1 {
			end = float64(len(t.cells))
		}
		for cell := first; cell < int(end); cell++ {
			t.cells[cell] = t.size[i].Mean
		}
		first = int(math.Ceil(end))
	}
	return t
}

// At returns a size, given a random cell.
func (t *Table) At(cell uint8, r Random) float64 {
	if size := t.cells[cell]; size > 0 {
		return size
	}
	return t.within(cell, r)
}

// within is apart so that At is inlined.
func (t *Table) within(cell uint8, r Random) float64 {
	if !t.isDiscrete {
		return t.drawVaried(r)
	}
	i, isAtEdge := slices.BinarySearch(t.sums, (float64(cell)+r.Uniform())/(1<<cellBits))
	if isAtEdge {
		i++
	}
	return t.size[min(i, len(t.sums)-1)].Mean
}

// Dice draw many sizes at a time.
type Dice struct {
	*Table
	random Random
}

// NewDice takes a size whose weights sum to 1.
func NewDice(size queue.Size, random Random) *Dice { return &Dice{NewTable(NewSizes(size)), random} }

// Fill draws the sizes of some packets.
func (d *Dice) Fill(sizes []float64) {
	if !d.isDiscrete {
		for i := range sizes {
			sizes[i] = d.drawVaried(d.random)
		}
		return
	}
	for part := range slices.Chunk(sizes, 64/cellBits) {
		bits := d.random.pcg.Uint64()
		for i := range part {
			part[i] = d.At(uint8(bits), d.random)
			bits >>= cellBits
		}
	}
}

// Sum returns the sizes of some packets together.
func (d *Dice) Sum(packets int) (sum float64) {
	if d.fixed > 0 {
		return float64(packets) * d.fixed
	}
	for range packets {
		sum += d.drawVaried(d.random)
	}
	return sum
}
