// Package lease tells a leader for how long it is sure to be the only one, so that one that stalls cannot
// act on an old decision after another has taken over.
package lease

import (
	"context"
	"os"
	"sync/atomic"
	"time"

	"k8s.io/apimachinery/pkg/util/uuid"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/tools/leaderelection/resourcelock"
)

// +kubebuilder:rbac:groups=coordination.k8s.io,namespace=sojourn-system,resources=leases,verbs=create
// +kubebuilder:rbac:groups=coordination.k8s.io,namespace=sojourn-system,resources=leases,resourceNames=sojourn,verbs=get;update

// Name is the Lease's.
const Name = "sojourn"

// margin is left for a request that is on its way. renewDeadline is controller-runtime's default.
const margin, renewDeadline = 3 * time.Second, 10 * time.Second

// Lock is a leader election's lock that remembers its last renewal.
type Lock struct {
	resourcelock.Interface
	until atomic.Pointer[time.Time]
}

// NewLock returns the lock of an operator in a namespace.
func NewLock(config *rest.Config, namespace string) (*Lock, error) {
	host, err := os.Hostname()
	if err != nil {
		return nil, err
	}
	identity := resourcelock.ResourceLockConfig{Identity: host + "_" + string(uuid.NewUUID())}
	lock, err := resourcelock.NewFromKubeconfig(resourcelock.LeasesResourceLock, namespace, Name, identity, config, renewDeadline)
	return &Lock{Interface: lock}, err
}

// Create takes a Lease that does not exist yet.
func (l *Lock) Create(ctx context.Context, record resourcelock.LeaderElectionRecord) error {
	return l.write(ctx, record, l.Interface.Create)
}

// Update takes, renews or gives up the Lease.
func (l *Lock) Update(ctx context.Context, record resourcelock.LeaderElectionRecord) error {
	return l.write(ctx, record, l.Interface.Update)
}

// A rival waits for the whole duration from when it sees a write, which is after this one began.
func (l *Lock) write(ctx context.Context, record resourcelock.LeaderElectionRecord, write func(context.Context, resourcelock.LeaderElectionRecord) error) error {
	if record.HolderIdentity != l.Identity() {
		l.until.Store(nil)
		return write(ctx, record)
	}
	until := time.Now().Add(time.Duration(record.LeaseDurationSeconds)*time.Second - margin)
	err := write(ctx, record)
	if err == nil {
		l.until.Store(&until)
	}
	return err
}

// Until returns the time before which no other replica can lead. It is in the past for one that does not.
func (l *Lock) Until() time.Time {
	if until := l.until.Load(); until != nil {
		return *until
	}
	return time.Time{}
}
