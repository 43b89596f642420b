package sim

// A ring is a queue that grows as it must.
type ring[T any] struct {
	items      []T
	head, tail int
}

func (r *ring[T]) len() int  { return r.tail - r.head }
func (r *ring[T]) clear()    { r.head, r.tail = 0, 0 }
func (r *ring[T]) first() *T { return &r.items[r.head&(len(r.items)-1)] }

func (r *ring[T]) push(item T) {
	if r.items == nil {
		r.items = make([]T, 16)
	} else if r.len() == len(r.items) {
		r.items = append(r.items, r.items...) // every index finds its entry under either mask
	}
	r.items[r.tail&(len(r.items)-1)] = item
	r.tail++
}

func (r *ring[T]) pop() T {
	item := *r.first()
	r.head++
	return item
}
