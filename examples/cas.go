package main

import (
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/locks/hw"
)

// CAS is a compare-and-swap lock whose waiters yield.
//
// Invariant: the holder is the one thread whose swap changed the word from 0 to 1.
type CAS struct{ word hw.Uint32 }

// TryLock takes the lock if it is free.
func (l *CAS) TryLock() bool { return l.word.Load() == 0 && l.word.CompareAndSwap(0, 1) }

// Lock waits for the lock.
func (l *CAS) Lock() {
	for failures := 0; !l.TryLock(); failures++ {
		locks.Yield.Relax(failures)
	}
}

// Unlock releases the lock.
func (l *CAS) Unlock() { l.word.StoreRelease(0) }
