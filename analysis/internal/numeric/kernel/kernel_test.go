package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func random(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = rng.Float64()
	}
	return values
}

// The outputs are longer than the kernels are told, so that a stray write shows as a difference.
func TestVectorKernelsMatchTheirTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := 1; n < 80; n++ {
		src, got, gotSum := random(rng, n+20), random(rng, n+9), random(rng, n+9)
		want, wantSum := slices.Clone(got), slices.Clone(gotSum)
		terms := make([]Term, n%7)
		for i := range terms {
			terms[i] = Term{rng.IntN(21) - 10, rng.Float64()}
		}
		if len(terms) == 3 && n%2 == 0 {
			terms[0].Offset = 0 // which has a loop of its own
		}
		Sweep(got[:n], gotSum, 0.3, src, 10, terms)
		sweepGo(want[:n], wantSum, 0.3, src, 10, terms)
		if !floats.EqualApprox(got, want, 1e-14) || !floats.EqualApprox(gotSum, wantSum, 1e-14) {
			t.Fatalf("Sweep differs at length %d", n)
		}
		band := NewBand([2*Reach + 1]float64(random(rng, 2*Reach+1)))
		band.Sweep(got[:n], gotSum, 0.3, src, 10)
		sweepGo(want[:n], wantSum, 0.3, src, 10, band.terms[:])
		if !floats.EqualApprox(got, want, 1e-14) || !floats.EqualApprox(gotSum, wantSum, 1e-14) {
			t.Fatalf("a band's Sweep differs at length %d", n)
		}
		Axpy(got, 0.7, src[:n])
		axpyGo(want, 0.7, src[:n])
		if !floats.EqualApprox(got, want, 1e-14) {
			t.Fatalf("Axpy differs at length %d", n)
		}
		if a, b := Dot(src[:n], got), dotGo(src[:n], got); a < b*(1-1e-14) || a > b*(1+1e-14) {
			t.Fatalf("Dot is %g, want %g, at length %d", a, b, n)
		}
	}
}

func TestMulAddMatchesItsTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	block := func(rows, cols int) Block { return Block{rows, cols, cols + 3, random(rng, (rows+1)*(cols+3))} }
	for range 500 {
		rows, inner, cols := 1+rng.IntN(20), 1+rng.IntN(20), 1+rng.IntN(40)
		a, b, got := block(rows, inner), block(inner, cols), block(rows, cols)
		want := got
		want.Data = slices.Clone(got.Data)
		MulAdd(got, a, b)
		mulAddGo(want, a, b)
		if !floats.EqualApprox(got.Data, want.Data, 1e-14) {
			t.Fatalf("MulAdd differs at %d by %d by %d", rows, inner, cols)
		}
	}
}

// BenchmarkSweep sets the three-band sweep beside copy, which moves half as much memory and does
// no arithmetic, and so shows the limit that the first-level cache sets.
func BenchmarkSweep(b *testing.B) {
	const n = 1000
	rng := rand.New(rand.NewPCG(3, 3))
	src, dst, sum := random(rng, n+16), make([]float64, n), make([]float64, n)
	terms := []Term{{0, 0.1}, {1, 0.5}, {-1, 0.4}}
	for _, form := range []struct {
		name string
		run  func()
	}{
		{"selected", func() { Sweep(dst, sum, 1, src, 8, terms) }},
		{"go", func() { sweepGo(dst, sum, 1, src, 8, terms) }},
		{"copy", func() { copy(dst, src[8:]) }},
	} {
		b.Run(form.name, func(b *testing.B) {
			for b.Loop() {
				form.run()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/n, "ns/state")
		})
	}
}

func BenchmarkMulAdd(b *testing.B) {
	const n = 96
	rng := rand.New(rand.NewPCG(4, 4))
	x, c := Block{n, n, n, random(rng, n*n)}, Block{n, n, n, make([]float64, n*n)}
	for b.Loop() {
		MulAdd(c, x, x)
	}
	b.ReportMetric(2*n*n*n*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
}
