package fit

import (
	"maps"
	"math"
	"slices"

	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/internal/measure/trace"
)

const maxSizes = 32

// Sizes returns a trace's sizes as a few exact ones, with the same mean. Neighbours are merged
// where that loses least variance, so the common sizes stay as they are.
func Sizes(t *trace.Trace) queue.Size {
	type cluster struct{ count, sum float64 }
	// Sizes within 0.1% of each other share a bucket, which bounds the number of buckets.
	buckets := map[uint64]*cluster{}
	var total float64
	for i := range t.Len() {
		size := t.Size(i)
		key := math.Float64bits(size) >> 42
		if buckets[key] == nil {
			buckets[key] = &cluster{}
		}
		buckets[key].count++
		buckets[key].sum += size
		total += size
	}
	var clusters []cluster
	for _, key := range slices.Sorted(maps.Keys(buckets)) {
		clusters = append(clusters, *buckets[key])
	}
	for len(clusters) > maxSizes {
		best, least := 0, math.Inf(1)
		for i, a := range clusters[:len(clusters)-1] {
			b := clusters[i+1]
			gap := b.sum/b.count - a.sum/a.count
			if cost := gap * gap * a.count * b.count / (a.count + b.count); cost < least {
				best, least = i, cost
			}
		}
		clusters[best] = cluster{clusters[best].count + clusters[best+1].count, clusters[best].sum + clusters[best+1].sum}
		clusters = slices.Delete(clusters, best+1, best+2)
	}
	var size queue.Size
	for _, c := range clusters { // a model's sizes are above zero
		size = append(size, queue.Component{Weight: c.count / float64(t.Len()), Mean: max(c.sum/c.count, leastSize*total/float64(t.Len()), 1e-9)})
	}
	return size
}
