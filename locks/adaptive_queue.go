package locks

import (
	"hash/maphash"
	"sync"

	"github.com/locklab/locklab/locks/hw"
)

// A waiter is a goroutine's place in the queue of an [Adaptive].
type waiter struct {
	next  *waiter // under the shard's mutex
	raced bool    // the lock has lately been racing; set by the predecessor as it leaves
	note  hw.Note
	_     hw.Pad
}

var spareWaiters hw.Pool[waiter]

func newWaiter(raced bool) *waiter {
	w := spareWaiters.Get()
	if w == nil {
		w = new(waiter)
	}
	w.raced = raced
	return w
}

// A queueShard holds the queues of some locks. They are kept outside the locks, as
// the runtime keeps those of sync.Mutex, so that a lock with no waiters needs no room for one.
//
// Invariant: a lock is in the map exactly while it has a waiter.
type queueShard struct {
	mu     sync.Mutex
	queues map[*Adaptive]waitQueue
	_      hw.Pad
}

type waitQueue struct{ head, tail *waiter }

var (
	queueShards [256]queueShard
	shardSeed   = maphash.MakeSeed()
)

func (l *Adaptive) hashedShard() *queueShard {
	return &queueShards[maphash.Comparable(shardSeed, l)%uint64(len(queueShards))]
}

// head returns the oldest waiter, or nil.
func (l *Adaptive) head() *waiter {
	s := l.shard()
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.queues[l].head
}

// enqueue reports whether w is the head.
func (l *Adaptive) enqueue(w *waiter) bool {
	s := l.shard()
	s.mu.Lock()
	defer s.mu.Unlock()
	q, others := s.queues[l]
	if others {
		q.tail.next, q.tail = w, w
	} else {
		q = waitQueue{w, w}
	}
	if s.queues == nil {
		s.queues = map[*Adaptive]waitQueue{}
	}
	s.queues[l] = q
	return !others
}

// dequeue removes the head, and reports whether there is a new one.
func (l *Adaptive) dequeue(head *waiter) bool {
	s := l.shard()
	s.mu.Lock()
	defer s.mu.Unlock()
	next := head.next
	if next == nil {
		delete(s.queues, l)
		return false
	}
	head.next, next.raced = nil, head.raced
	s.queues[l] = waitQueue{next, s.queues[l].tail}
	return true
}
