package lockstest

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/locklab/locklab/locks"
)

// stressTime bounds a stress by time and not by count, since a spinning FIFO
// lock with too few CPUs takes a time slice for each hand-off.
const stressTime = 40 * time.Millisecond

// A stress has threads fight over one lock.
type stress struct {
	threads int
	// procs is GOMAXPROCS. Zero gives each thread its own, so the kernel preempts them anywhere.
	procs int
	// Each thread makes at least this many attempts, and goes on until duration is over.
	attempts int
	duration time.Duration
	// limit, if set, ends the stress with errOutOfTime even though attempts are left.
	limit time.Duration
	// tries says which attempts use TryLock. Nil means none.
	tries func(thread, attempt int) bool
	// inside runs in the critical section, if set.
	inside func()
}

// A section notices two threads inside it at once.
type section struct {
	occupants atomic.Int32
	collided  atomic.Bool
	// entries is plain, so that the race detector checks the lock's ordering.
	entries int64
}

func (c *section) visit(inside func()) {
	c.entries++
	if c.occupants.Add(1) != 1 {
		c.collided.Store(true)
	}
	if inside != nil {
		inside()
	}
	c.occupants.Add(-1)
	c.entries++
}

func (st stress) run(s subject) error {
	handles, err := s.handles(st.threads)
	if err != nil {
		return err
	}
	return st.runOn(s, handles)
}

var errOutOfTime = errors.New("the threads ran out of time")

// A fight is what the threads of one stress share.
type fight struct {
	stress
	progress *progress
	guarded  section
	// enough is set once the duration is over, and expired once the limit is.
	enough, expired atomic.Bool
}

// runOn gives each of the handles a thread.
func (st stress) runOn(s subject, handles []locks.Handle) error {
	if !s.tries() {
		st.tries = nil
	}
	if st.procs == 0 {
		st.procs = len(handles) + 1
	}
	runtime.GOMAXPROCS(st.procs)

	var (
		visits atomic.Int64
		wg     sync.WaitGroup
	)
	f := &fight{stress: st, progress: s.progress}
	if st.limit > 0 {
		defer time.AfterFunc(st.limit, func() { f.expired.Store(true) }).Stop()
	}
	for thread, h := range handles {
		wg.Go(func() { visits.Add(f.compete(thread, h)) })
	}
	time.Sleep(st.duration)
	f.enough.Store(true)
	wg.Wait()

	switch {
	case f.guarded.collided.Load():
		return errors.New("two threads held the lock at once")
	case f.guarded.entries != 2*visits.Load():
		return fmt.Errorf("%d increments under the lock came to %d", 2*visits.Load(), f.guarded.entries)
	case f.expired.Load():
		return errOutOfTime
	case visits.Load() == 0:
		return errors.New("no thread ever got the lock")
	}
	return s.expectFree(handles)
}

// goesOn reports whether a thread that has made so many attempts should make another.
func (f *fight) goesOn(attempts int) bool {
	wanted := attempts < max(f.attempts, 1) || !f.enough.Load()
	return wanted && !f.expired.Load()
}

// compete is one thread's part. It returns how often the thread got the lock.
func (f *fight) compete(thread int, h locks.Handle) (visits int64) {
	for attempt := 0; f.goesOn(attempt); attempt++ {
		if f.tries == nil || !f.tries(thread, attempt) {
			h.Lock()
		} else if !h.TryLock() {
			continue
		}
		inside := f.inside
		if inside == nil && visits < slowVisits {
			inside = linger
		}
		f.guarded.visit(inside)
		h.Unlock()
		f.progress.note()
		visits++
	}
	return visits
}

// Each thread's first visits linger, so that a gross fault shows even if threads seldom run at once.
const slowVisits = 2

func linger() { time.Sleep(500 * time.Microsecond) }

func everyThird(thread, attempt int) bool { return (thread+attempt)%3 == 0 }

func checkExclusion(s subject) error {
	// Two threads hand over at full speed on most hosts; more make a queue.
	return errors.Join(
		stress{threads: 2, duration: stressTime}.run(s),
		stress{threads: 5, duration: stressTime}.run(s),
	)
}

// checkLongHold holds the lock until every waiter has given up spinning.
func checkLongHold(s subject) error {
	return stress{threads: 4, attempts: 3, inside: func() { time.Sleep(3 * time.Millisecond) }}.run(s)
}

func checkMixed(s subject) error {
	return errors.Join(
		stress{threads: 2, duration: stressTime, tries: everyThird}.run(s),
		stress{threads: 4, duration: stressTime, tries: everyThird}.run(s),
	)
}

// checkOverflow takes the lock's counter across 2^32 and 2^64, with slot counts
// that divide neither.
func checkOverflow(s subject) error {
	for _, slots := range []int{3, 7, 14} {
		for _, limit := range []uint64{math.MaxUint32, math.MaxUint64} {
			s.firstTicket = limit - uint64(slots)
			err := takeTurns(s, slots)
			if err == nil {
				err = stress{threads: slots, attempts: 3, tries: everyThird, inside: runtime.Gosched}.run(s)
			}
			if err != nil {
				return fmt.Errorf("%d slots, first ticket %#x: %w", slots, s.firstTicket, err)
			}
		}
	}
	return nil
}

// checkOneProc makes sure that waiters let the holder and the collector run.
func checkOneProc(s subject) error {
	return stress{threads: 3, procs: 1, attempts: 2, inside: runtime.GC}.run(s)
}
