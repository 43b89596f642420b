package admission

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-operator/sojourn/analysis/queue"
	"github.com/sojourn-operator/sojourn/api/v1alpha1"
)

// The search for one profile's room may take roomBudget multiply-adds, and those of one status allRoomsBudget.
// The first is some twenty analyses by importance sampling, or half a minute.
const roomBudget, allRoomsBudget = 3e11, 1e12

// room returns how many more pods of a profile fit, up to most, taking it that more pods never fit better.
// It also returns what is left of a budget: if that is negative, more may fit. Without a budget it goes on to the last pod.
func (l *Ledger) room(ctx context.Context, admitted Counts, key Traffic, most int, budget float64) (int, float64, error) {
	if verdict, err := l.standing(ctx, admitted); err != nil || !verdict.Fits {
		return 0, max(0, budget), err
	}
	byLoad, _ := l.classRoom(admitted, key)
	most = min(most, byLoad, MaxPods-admitted[key])
	if l.Base.Model.HasTCP(queue.AllClasses) {
		if load, each := l.loads(admitted, key); each > 0 {
			return l.roomBesideTCP(ctx, admitted, key, most, budget, load, each)
		}
	}
	search := newRoomSearch(most)
	for !search.Done() {
		if budget < 0 {
			return search.Good, budget, nil
		}
		n := search.next()
		verdict, err := l.Judge(ctx, admitted.Plus(key, n))
		if err != nil {
			return 0, 0, err
		}
		budget -= verdict.work
		search.report(n, verdict)
		if verdict.isSimulated && !math.IsInf(budget, 1) && search.isLostInNoise() {
			break
		}
	}
	return search.Good, max(0, budget), nil
}

// standing is the verdict on the pods already admitted. While they do not fit, no more may join,
// even ones that would lower an average.
func (l *Ledger) standing(ctx context.Context, admitted Counts) (Verdict, error) {
	if len(admitted.Keys()) == 0 {
		return Verdict{Fits: true}, nil
	}
	return l.Judge(ctx, admitted)
}

// Rooms returns the room for each of the ledger's profiles that suits the link, in each class that is open.
func (l *Ledger) Rooms(ctx context.Context, admitted Counts) ([]v1alpha1.Room, error) {
	var rooms []v1alpha1.Room
	all := float64(allRoomsBudget)
	var offered []Traffic
	for _, class := range l.openClasses() {
		for _, key := range slices.SortedFunc(maps.Keys(l.Profiles), CompareKeys) {
			offered = append(offered, Traffic{key, class})
		}
	}
	for _, key := range offered {
		if !l.Usable(key).Fits || len(rooms) == maxProfiles {
			continue
		}
		budget := min(all, roomBudget)
		pods, left, err := l.room(ctx, admitted, key, MaxPods, budget)
		if err != nil {
			return nil, err
		}
		rooms, all = append(rooms, v1alpha1.Room{TrafficProfile: l.Name(key.Key), Class: key.Class, Pods: int32(pods), AtLeast: left < 0}), all-budget+left
	}
	return rooms, nil
}

// Fit returns how many of a workload's replicas fit a link beside the other pods, and why the rest do not.
func (l *Ledger) Fit(ctx context.Context, others Counts, link Key, traffic Traffic, replicas int) (int, Verdict, error) {
	if verdict := l.Usable(traffic); verdict.Reason == ReasonClassNotOpen {
		return 0, verdict, nil
	}
	room, _, err := l.room(ctx, others, traffic, replicas, math.Inf(1)) // the replicas bound the search
	if err != nil || room == replicas {
		return room, Verdict{Fits: true}, err
	}
	verdict, err := l.standing(ctx, others)
	prefix := "with the other pods alone"
	if verdict.Fits {
		all := newOracles(ctx)
		verdict = all.of(&Census{Ledger: l}, 0).admits(others.Plus(traffic, room), traffic, nil)
		prefix, err = fmt.Sprintf("with %d", room+1), all.err
	}
	verdict.Fits = false
	verdict.Message = fmt.Sprintf("%d replicas do not fit QueueProfile %q, but %d would: %s, %s", replicas, link.Name, room, prefix, verdict.Message)
	return room, verdict, err
}

// maxOffered bounds the work spent on room for profiles that no pod names.
const maxOffered = 8

// Offer adds the first few, by name, of the profiles in the queue's own namespace, so that their
// room is known before any pod names them.
func (l *Ledger) Offer(local []*v1alpha1.TrafficProfile) {
	slices.SortFunc(local, func(a, b *v1alpha1.TrafficProfile) int { return strings.Compare(a.Name, b.Name) })
	for _, profile := range local[:min(len(local), maxOffered)] {
		l.Profiles[Key{Namespace: l.Namespace, Name: profile.Name}] = profile
	}
}
