package source

import (
	"math"
	"testing"
)

// The edges fall in the top layer of the ziggurat, in its middle ones, and in the tail.
func TestLotsAreExponentialAndIndependent(t *testing.T) {
	const draws = 4e6
	edges := []float64{0, 0.01, 0.05, 0.3, 1, 2, 4, 7, 8, 10, math.Inf(1)}
	counts := make([][2][2]float64, len(edges)-1)
	var stock Stock
	random := NewRandom()
	for range int(draws) {
		lot, i := stock.Take(random), 0
		for lot.Gap >= edges[i+1] {
			i++
		}
		counts[i][int(2*lot.Uniform())][lot.Cell()/128]++
	}
	for i, quarters := range counts {
		want := draws / 4 * (math.Exp(-edges[i]) - math.Exp(-edges[i+1]))
		for _, got := range append(quarters[0][:], quarters[1][:]...) {
			if math.Abs(got-want) > 4*math.Sqrt(want) {
				t.Errorf("gaps from %g to %g: got %v, want %.0f of each", edges[i], edges[i+1], quarters, want)
			}
		}
	}
	const top = len(ziggurat) - 2
	area := ziggurat[0] * math.Exp(-ziggurat[1])
	if height := math.Exp(-ziggurat[top]) + area/ziggurat[top]; math.Abs(height-1) > 1e-9 {
		t.Errorf("the top layer ends at %g", height)
	}
}
