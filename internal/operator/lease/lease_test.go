package lease

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"k8s.io/client-go/tools/leaderelection/resourcelock"
)

// A slowLock takes five seconds to answer a write.
type slowLock struct {
	resourcelock.Interface
	err error
}

func (*slowLock) Identity() string { return "self" }

func (s *slowLock) Update(context.Context, resourcelock.LeaderElectionRecord) error {
	time.Sleep(5 * time.Second)
	return s.err
}

func TestALeaderIsSureOnlyFromWhenItsLastRenewalBegan(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server, start := &slowLock{}, time.Now()
		lock := &Lock{Interface: server}
		for _, step := range []struct {
			name, holder string
			err          error
			until        time.Time
		}{
			{"a lost election", "self", errors.New("conflict"), time.Time{}},
			{"a renewal", "self", nil, start.Add(17 * time.Second)},
			{"one that fails", "self", errors.New("down"), start.Add(17 * time.Second)},
			{"giving it up, with no answer", "", errors.New("down"), time.Time{}},
		} {
			server.err = step.err
			if err := lock.Update(t.Context(), resourcelock.LeaderElectionRecord{HolderIdentity: step.holder, LeaseDurationSeconds: 15}); !errors.Is(err, step.err) || !lock.Until().Equal(step.until) {
				t.Errorf("after %s: until %v, and %v", step.name, lock.Until(), err)
			}
		}
	})
}
