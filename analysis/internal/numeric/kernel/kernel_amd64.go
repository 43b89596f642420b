//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

var vectorized = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// columnMasks[8-n:] enables the first n of eight lanes.
var columnMasks = [16]int64{-1, -1, -1, -1, -1, -1, -1, -1}

func sweep(dst, sum []float64, weight float64, src []float64, at int, terms []Term) {
	if !vectorized || len(terms) == 0 {
		sweepGo(dst, sum, weight, src, at, terms)
		return
	}
	sweepAVX2(&dst[0], &sum[0], &src[at], len(dst), weight, &terms[0], len(terms))
}

// sweepBand returns how many elements it has done.
func sweepBand(dst, sum []float64, weight float64, src []float64, b *Band) int {
	switch n := len(dst); {
	case cpu.X86.HasAVX512F && n >= 8:
		bandAVX512(&dst[0], &sum[0], &src[0], n&^7, weight, b)
		return n &^ 7
	case vectorized && n >= 32:
		bandAVX2(&dst[0], &sum[0], &src[0], n&^31, weight, b)
		return n &^ 31
	}
	return 0
}

func dot(x, y []float64) float64 {
	if !vectorized {
		return dotGo(x, y)
	}
	return dotAVX2(&x[0], &y[0], len(x))
}

func axpy(y []float64, a float64, x []float64) {
	if !vectorized {
		axpyGo(y, a, x)
		return
	}
	axpyAVX2(&y[0], &x[0], len(x), a)
}

func mulAdd(c, a, b Block) {
	if !vectorized || c.Cols*a.Cols < 6 {
		mulAddGo(c, a, b)
		return
	}
	whole := c.Rows &^ 3
	for j := 0; j < c.Cols; j += 8 {
		mask := &columnMasks[8-min(8, c.Cols-j)]
		for i := 0; i < whole; i += 4 {
			tileAVX2(&c.Data[i*c.Stride+j], c.Stride, &a.Data[i*a.Stride], a.Stride, &b.Data[j], b.Stride, a.Cols, mask)
		}
	}
	for i := whole; i < c.Rows; i++ {
		rowAVX2(&c.Data[i*c.Stride], c.Cols, &a.Data[i*a.Stride], &b.Data[0], b.Stride, a.Cols, &columnMasks[8-c.Cols%4])
	}
}

//go:noescape
func sweepAVX2(dst, sum, src *float64, n int, weight float64, terms *Term, count int)

// bandAVX512 takes a multiple of 8, and a source that starts Reach before the first element.
//
//go:noescape
func bandAVX512(dst, sum, src *float64, n int, weight float64, b *Band)

// bandAVX2 is the same for a positive multiple of 32.
//
//go:noescape
func bandAVX2(dst, sum, src *float64, n int, weight float64, b *Band)

//go:noescape
func dotAVX2(x, y *float64, n int) float64

//go:noescape
func axpyAVX2(y, x *float64, n int, a float64)

// tileAVX2 adds a 4-by-k times k-by-8 product to the columns of c that the mask enables.
//
//go:noescape
func tileAVX2(c *float64, cStride int, a *float64, aStride int, b *float64, bStride int, k int, mask *int64)

// rowAVX2 adds a 1-by-k times k-by-n product to c. The mask enables the last n%4 columns.
//
//go:noescape
func rowAVX2(c *float64, n int, a, b *float64, bStride int, k int, mask *int64)
