// Package drain settles the objectives that a buffer keeps whatever the traffic does. A packet that is admitted finds
// at most N - 1 others, so on c servers it has left after ((N - 1)·largest + blocker)/c + its own size, over the
// slowest rate.
package drain

import (
	"github.com/sojourn-operator/sojourn/analysis/internal/job"
	"github.com/sojourn-operator/sojourn/analysis/internal/method/internal/drops"
	"github.com/sojourn-operator/sojourn/analysis/queue"
)

// Solve answers the model's one objective if no packet can miss it.
func Solve(j *job.Job) (*queue.Result, error) {
	o := j.Objectives[0]
	link := j.Link.For(j.ClassOf(o))
	kept := o.Metric == queue.Backlog && o.QueueLength >= max(j.InitialQueueLength, drops.Full(link))
	if o.Metric == queue.LateDelivered {
		kept = drops.Drains(j.Model, o)
	}
	if !kept {
		return nil, job.ErrUnsupported
	}
	r := queue.NewResult(j.Model, queue.Method{Name: "Drain", Kind: queue.Exact})
	r.Objectives[0].Value = 0
	return r, nil
}
