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
	if !s.tries() {
		st.tries = nil
	}
	if st.procs == 0 {
		st.procs = st.threads + 1
	}
	runtime.GOMAXPROCS(st.procs)

	var (
		guarded section
		visits  atomic.Int64
		stop    atomic.Bool
		wg      sync.WaitGroup
	)
	for thread, h := range handles {
		wg.Go(func() { visits.Add(st.compete(thread, h, &guarded, &stop)) })
	}
	time.Sleep(st.duration)
	stop.Store(true)
	wg.Wait()

	switch {
	case guarded.collided.Load():
		return errors.New("two threads held the lock at once")
	case guarded.entries != 2*visits.Load():
		return fmt.Errorf("%d increments under the lock came to %d", 2*visits.Load(), guarded.entries)
	case visits.Load() == 0:
		return errors.New("no thread ever got the lock")
	}
	return s.expectFree(handles)
}

// compete is one thread's part. It returns how often the thread got the lock.
func (st stress) compete(thread int, h locks.Handle, guarded *section, stop *atomic.Bool) (visits int64) {
	for attempt := 0; attempt < max(st.attempts, 1) || !stop.Load(); attempt++ {
		if st.tries == nil || !st.tries(thread, attempt) {
			h.Lock()
		} else if !h.TryLock() {
			continue
		}
		inside := st.inside
		if inside == nil && visits < slowVisits {
			inside = linger
		}
		guarded.visit(inside)
		h.Unlock()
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

// checkOversubscribed needs every one of 4 threads per CPU to finish its share.
func checkOversubscribed(s subject) error {
	threads := 4 * runtime.NumCPU()
	return stress{threads: threads, attempts: 20_000 / threads, duration: stressTime}.run(s)
}
