// Package dense does arithmetic on the small non-negative blocks of structured Markov chains.
// Nothing here subtracts, so that tiny entries keep their relative accuracy.
package dense

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/kernel"
	"github.com/sojourn-operator/sojourn/analysis/internal/numeric/parallel"
)

// Matrix is a row-major matrix, or a view of part of one.
type Matrix kernel.Block

// New returns a square matrix of zeros.
func New(n int) Matrix { return Rectangle(n, n) }

// Rectangle returns a matrix of zeros.
func Rectangle(rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, Stride: cols, Data: make([]float64, rows*cols)}
}

// Identity returns the identity matrix.
func Identity(n int) Matrix {
	m := New(n)
	for i := range n {
		m.Row(i)[i] = 1
	}
	return m
}

// Row returns row i, which shares the matrix's storage.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// AllRows returns every row, sharing the matrix's storage.
func (m Matrix) AllRows() [][]float64 {
	rows := make([][]float64, m.Rows)
	for i := range rows {
		rows[i] = m.Row(i)
	}
	return rows
}

// View returns part of the matrix, sharing its storage.
func (m Matrix) View(row, col, rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, Stride: m.Stride, Data: m.Data[row*m.Stride+col:]}
}

// Clone returns a copy.
func (m Matrix) Clone() Matrix { return Rectangle(m.Rows, m.Cols).Add(1, m) }

// Add adds scale*other to m, and returns m.
func (m Matrix) Add(scale float64, other Matrix) Matrix {
	if m.Stride == m.Cols && other.Stride == m.Cols {
		kernel.Axpy(m.Data, scale, other.Data[:m.Rows*m.Cols])
		return m
	}
	for i := range m.Rows {
		kernel.Axpy(m.Row(i), scale, other.Row(i))
	}
	return m
}

func (m Matrix) zero() Matrix {
	for i := range m.Rows {
		clear(m.Row(i))
	}
	return m
}

// parallelWork is the size of product past which a second core repays its start.
const parallelWork = 1 << 21

// AddProduct adds a*b to m, and returns m.
func (m Matrix) AddProduct(a, b Matrix) Matrix {
	if m.Rows*m.Cols*a.Cols < parallelWork || m.Rows < 8 {
		kernel.MulAdd(kernel.Block(m), kernel.Block(a), kernel.Block(b))
	} else {
		m.addProductInHalves(a, b)
	}
	return m
}

func (m Matrix) addProductInHalves(a, b Matrix) {
	rows := func(from, count int) {
		kernel.MulAdd(kernel.Block(m.View(from, 0, count, m.Cols)), kernel.Block(a.View(from, 0, count, a.Cols)), kernel.Block(b))
	}
	half := m.Rows / 2 &^ 3
	parallel.Both(func() { rows(0, half) }, func() { rows(half, m.Rows-half) })
}

// Product returns a*b.
func Product(a, b Matrix) Matrix { return Rectangle(a.Rows, b.Cols).AddProduct(a, b).Flush() }

// Negligible is small enough to ignore, yet its square is no denormal, which some processors
// handle a hundred times slower.
const Negligible = 1e-140

// Flush zeroes the negligible entries of m, and returns m.
func (m Matrix) Flush() Matrix {
	for i := range m.Rows {
		Flush(m.Row(i))
	}
	return m
}

// Flush zeroes the negligible entries of v.
func Flush(v []float64) {
	for i, x := range v {
		if x < Negligible {
			v[i] = 0
		}
	}
}

// AddLeft adds the row vector x times m to y.
func (m Matrix) AddLeft(y, x []float64) {
	if m.Rows == 1 && m.Cols == 1 {
		y[0] += x[0] * m.Data[0]
		return
	}
	kernel.MulAdd(kernel.Block{Rows: 1, Cols: m.Cols, Data: y}, kernel.Block{Rows: 1, Cols: m.Rows, Data: x}, kernel.Block(m))
}

// Left returns the row vector x times m.
func (m Matrix) Left(x []float64) []float64 {
	y := make([]float64, m.Cols)
	m.AddLeft(y, x)
	return y
}

// AddRight adds m times the column vector x to y.
func (m Matrix) AddRight(y, x []float64) {
	for i := range m.Rows {
		y[i] += kernel.Dot(m.Row(i), x)
	}
}

// RowSums returns the sums of the rows of the given matrices together.
func RowSums(matrices ...Matrix) []float64 {
	sums := make([]float64, matrices[0].Rows)
	for _, m := range matrices {
		for i := range sums {
			sums[i] += floats.Sum(m.Row(i))
		}
	}
	return sums
}

// Occupancy overwrites m, the rates of moving between states, with the expected time spent in each
// state before leaving them all, at the rates in exits, which it consumes. That is the inverse of
// minus the subgenerator. The diagonal of m is ignored: each pivot is a sum of the rates out, as in
// the elimination of Grassmann, Taksar and Heyman. It serves chances in place of rates as well.
func (m Matrix) Occupancy(exits []float64) Matrix {
	if m.Rows <= 8 {
		m.eliminate(exits)
		return m
	}
	n := m.Rows
	h := (n/2 + 3) &^ 3
	first, across := m.View(0, 0, h, h), m.View(0, h, h, n-h)
	back, second := m.View(h, 0, n-h, h), m.View(h, h, n-h, n-h)

	leaving := RowSums(across)
	floats.Add(leaving, exits[:h])
	first.Occupancy(leaving)
	x, y := Product(first, across), Product(back, first)
	y.AddRight(exits[h:], exits[:h])
	second.AddProduct(back, x).Occupancy(exits[h:])

	across.zero().AddProduct(x, second)
	back.zero().AddProduct(second, y)
	first.AddProduct(x, back)
	return m.Flush()
}

// eliminate is Occupancy by Gauss-Jordan elimination in place.
func (m Matrix) eliminate(exits []float64) {
	for k := range m.Rows {
		pivot := m.Row(k)
		out := exits[k]
		for _, rate := range pivot[k+1:] {
			out += rate
		}
		pivot[k] = 1
		for j := range pivot {
			pivot[j] /= out
		}
		exits[k] /= out
		for i := range m.Rows {
			if row := m.Row(i); i != k && row[k] != 0 {
				factor := row[k]
				row[k] = 0
				for j, v := range pivot {
					row[j] += factor * v
				}
				exits[i] += factor * exits[k]
			}
		}
	}
}
