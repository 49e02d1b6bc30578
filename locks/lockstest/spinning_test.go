package lockstest

import (
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/locklab/locklab/locks"
)

// A textbookTicket is correct, and only ever spins.
type textbookTicket struct{ next, serving atomic.Uint32 }

func (l *textbookTicket) NewHandle() (locks.Handle, error) { return l, nil }

func (l *textbookTicket) Lock() {
	for mine := l.next.Add(1) - 1; l.serving.Load() != mine; {
		locks.Spin.Relax(0)
	}
}

func (l *textbookTicket) TryLock() bool {
	serving := l.serving.Load()
	return l.next.CompareAndSwap(serving, serving+1)
}

func (l *textbookTicket) Unlock() { l.serving.Add(1) }

func newTextbookTicket(locks.Options) (locks.Lock, error) { return new(textbookTicket), nil }

func TestALockThatOnlySpinsPasses(t *testing.T) {
	t.Run("a plain locker", func(t *testing.T) {
		Run(t, locks.FromLocker("ticket", func() sync.Locker { return new(textbookTicket) }))
	})
	t.Run("a kind that says so", func(t *testing.T) {
		Run(t, locks.Kind{Name: "ticket", FIFO: true, Waiters: locks.WaitersSpin, New: newTextbookTicket})
	})
}

func TestSpinningWaitersFailOnlyALockThatPromisedToSleep(t *testing.T) {
	for name, tc := range map[string]struct {
		kind  locks.Kind
		fails bool
	}{
		"lists Park":           {locks.Kind{Waits: []locks.Wait{locks.Spin, locks.Park}}, true},
		"says that they sleep": {locks.Kind{Waiters: locks.WaitersSleep}, true},
		"lists no policies":    {locks.Kind{Spins: true}, false},
	} {
		tc.kind.New = newTextbookTicket
		err := checkWaitersSleep(subject{kind: tc.kind, wait: locks.Park, patience: 400 * time.Millisecond})
		if err == nil || !strings.Contains(err.Error(), "kept running") || errors.As(err, new(remark)) == tc.fails {
			t.Errorf("a kind that %s: got %#v", name, err)
		}
	}
}

// A crawlingMutex is correct, and takes a millisecond for each hand-off.
type crawlingMutex struct{ sync.Mutex }

func (l *crawlingMutex) Unlock() {
	time.Sleep(time.Millisecond)
	l.Mutex.Unlock()
}

func TestSlowProgressIsNoHang(t *testing.T) {
	kind := locks.FromLocker("crawling", func() sync.Locker { return new(crawlingMutex) })
	s := subject{kind: kind, patience: time.Second}
	outlastsPatience := check{run: stress{threads: 2, duration: 3 * s.patience / 2}.run}
	if err := outlastsPatience.watched(s); err != nil {
		t.Errorf("a long check that kept moving gave %v", err)
	}
	oversubscribed := check{run: checkOversubscribed}
	if err := oversubscribed.watched(s); !errors.As(err, new(remark)) {
		t.Errorf("a slow lock that promises nothing gave %v", err)
	}
	s.kind.Waiters = locks.WaitersSleep
	if err := oversubscribed.watched(s); err == nil || errors.As(err, new(remark)) || errors.Is(err, errHung) {
		t.Errorf("a slow lock that promises to sleep gave %v", err)
	}
}
