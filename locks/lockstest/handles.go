package lockstest

import (
	"errors"
	"runtime"

	"github.com/locklab/locklab/locks"
)

// checkLostHandles has new handles fight over a lock whose earlier handles have gone to the collector.
// It catches a lock that reuses what a lost handle had, and gives that to two new ones.
func checkLostHandles(s subject) error {
	const generations, threads = 4, 3
	lock, err := s.build(generations*threads + 1)
	if err != nil {
		return err
	}
	kept, err := lock.NewHandle()
	if err != nil {
		return err
	}
	for range generations {
		handles, err := newHandles(lock, threads)
		if errors.Is(err, locks.ErrTooManyHandles) {
			return nil // A lock may have a small limit of its own.
		}
		if err != nil {
			return err
		}
		if err := (stress{attempts: slowVisits}).runOn(s, append(handles, kept)); err != nil {
			return err
		}
		runtime.GC()
		linger() // Cleanups run in the background.
	}
	return nil
}

// handles builds a lock with exactly n slots, and returns its n handles.
func (s subject) handles(n int) ([]locks.Handle, error) {
	lock, err := s.build(n)
	if err != nil {
		return nil, err
	}
	return newHandles(lock, n)
}

func newHandles(lock locks.Lock, n int) ([]locks.Handle, error) {
	handles := make([]locks.Handle, n)
	for i := range handles {
		h, err := lock.NewHandle()
		if err != nil {
			return nil, err
		}
		handles[i] = h
	}
	return handles, nil
}
