// Package drops finds the lengths at which a link starts and finishes dropping.
package drops

import "github.com/sojourn-operator/sojourn/analysis/queue"

// Never stands for a length that is never reached.
const Never = 1 << 50

// First returns the least length at which an arrival may be dropped.
func First(link *queue.Link) int {
	first := Full(link)
	for i, p := range link.Drop.Points {
		if p.Probability > 0 && i > 0 {
			return min(first, link.Drop.Points[i-1].QueueLength+1)
		} else if p.Probability > 0 {
			return min(first, p.QueueLength)
		}
	}
	return first
}

// Full returns the least length at which every arrival is dropped.
func Full(link *queue.Link) int {
	full := Never
	if link.Buffer > 0 {
		full = link.Buffer
	}
	for _, p := range link.Drop.Points {
		if p.Probability == 1 {
			return min(full, p.QueueLength)
		}
	}
	return full
}
