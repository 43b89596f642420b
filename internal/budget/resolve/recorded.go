package resolve

import (
	"k8s.io/apimachinery/pkg/util/validation/field"
	"k8s.io/utils/lru"

	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/packed"
)

// recordings holds the latest that were unpacked, since a search for room resolves each profile at every
// step. The largest takes 6 MiB.
var recordings = lru.New(8)

type recordingKey struct {
	text string
	bits bool
}

func (r *resolver) recorded(path *field.Path, spec *v1alpha1.Recorded, bits bool) queue.Flow {
	period, key := r.positiveDuration(path.Child("duration"), spec.Duration), recordingKey{spec.Packets, bits}
	if known, found := recordings.Get(key); found {
		return known.(*queue.Recording).Flow(period)
	}
	unit := 1.0
	if bits {
		unit = 8
	}
	var recording *queue.Recording
	score, err := packed.Decode(spec.Packets)
	if err == nil {
		recording, err = queue.NewRecording(score.Packets(unit), score.Length())
	}
	if err != nil {
		r.refuse(path.Child("packets"), "%v", err)
		return queue.Flow{Count: 1, Size: queue.Exponential(1)}
	}
	recordings.Add(key, recording)
	return recording.Flow(period)
}
