package lockstest_test

import (
	"testing"

	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/locks/hw"
	"github.com/locklab/locklab/locks/lockstest"
)

// A queueLock is a CLH lock that is made only of what package locks exports, and can park.
type queueLock struct {
	policy locks.Wait
	tail   hw.Pointer[locks.Turn]
}

type queueHandle struct {
	lock              *queueLock
	waiter            locks.Waiter
	mine, predecessor *locks.Turn
}

func (l *queueLock) NewHandle() (locks.Handle, error) {
	return &queueHandle{lock: l, waiter: locks.Waiter{Policy: l.policy}, mine: new(locks.Turn)}, nil
}

func (h *queueHandle) Lock() {
	h.mine.Withhold()
	h.predecessor = h.lock.tail.Swap(h.mine)
	if !h.predecessor.Granted() {
		h.waiter.Await(h.predecessor)
	}
}

func (h *queueHandle) Unlock() {
	h.mine.Grant(h.waiter.Policy)
	h.mine = h.predecessor
}

func (h *queueHandle) TryLock() bool { panic("the kind has NoTryLock") }

var queueKind = locks.Kind{
	Name: "queue", FIFO: true, NoTryLock: true, Waits: []locks.Wait{locks.Gosched, locks.Park},
	New: func(o locks.Options) (locks.Lock, error) {
		l := &queueLock{policy: o.Wait}
		l.tail.StoreRelease(new(locks.Turn))
		return l, nil
	},
}

func TestQueueLock(t *testing.T) { lockstest.Run(t, queueKind) }

func TestExploreQueueLock(t *testing.T) { lockstest.Explore(t, queueKind) }
