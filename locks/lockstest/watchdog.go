package lockstest

import (
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"
	"time"
)

var errHung = errors.New("the check hung; likely causes are a deadlock, a lost wake-up, a TryLock that waits, " +
	"or a spin loop that Go cannot preempt because it never calls locks.Wait.Relax")

// A progress tells a slow check from one that hangs.
type progress struct{ made atomic.Bool }

// note records that some thread got the lock. It seldom writes, because the race detector
// takes each write as an ordering between threads, which could hide one that the lock lacks.
func (p *progress) note() {
	if !p.made.Load() {
		p.made.Store(true)
	}
}

// watched runs the check, and gives it up once it has made no progress for as long as the subject's patience.
func (c check) watched(s subject) error {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	s.progress = new(progress)
	done := make(chan error, 1)
	go func() { done <- c.run(s) }()
	for {
		select {
		case err := <-done:
			return err
		case <-time.After(s.patience):
			if !s.progress.made.Swap(false) {
				return fmt.Errorf("after %v with no progress, %w", s.patience, errHung)
			}
		}
	}
}
