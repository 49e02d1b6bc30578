package locks

import (
	"math"
	"time"

	"github.com/locklab/locklab/locks/hw"
)

const (
	// longestSpin outlasts a wake-up. Otherwise two threads that had once slept would each
	// fall asleep while the other was waking, for ever.
	longestSpin = 30 * time.Microsecond
	// mostSkips spreads the cost of one failed spin so thinly that it does not show beside the sleeps.
	mostSkips = 1024
)

// spins returns how many checks may fail before a waiter sleeps. In 32 bits a spinner
// would run out within seconds, and sleep with nobody to wake it.
func (w Wait) spins() int64 {
	if w != Park {
		return math.MaxInt64
	}
	return int64(hw.Limit(hw.Pauses(longestSpin), 1))
}

// A Waiter waits in a queue lock under any wait policy. Keep one in each handle, since only one
// goroutine may use it at a time.
//
// Under Park it learns whether spinning pays (after Karlin, Li, Manasse and Owicki, "Empirical Studies of
// Competitive Spinning", 1991). A spin that ends in a sleep was wasted, and may have kept the next in line off
// the CPU. So it then sleeps at once for some waits, and for twice as many after each further failure.
type Waiter struct {
	Policy  Wait
	skips   uint16 // This many waits are still to sleep at once.
	penalty uint16 // The last failed spin cost this many skips.
}

// A Turn is the flag that one waiter of a queue lock watches until the lock is handed to it.
// The zero value has been granted.
//
// Invariant: a waiter marks the turn before it sleeps, and under Park a grant reads
// that mark in the same swap that frees the turn. So no wake-up is lost.
type Turn struct{ word hw.Uint32 }

// Withhold makes [Waiter.Await] wait. Call it before the thread that will grant the turn can find it.
func (t *Turn) Withhold() { t.word.StoreRelease(held) }

// Granted reports whether [Waiter.Await] would return at once.
func (t *Turn) Granted() bool { return t.word.Load() == free }

// Grant ends the wait for the turn, and wakes its waiter if that is asleep. policy must be that waiter's.
func (t *Turn) Grant(policy Wait) {
	if policy == Park {
		releaseAndWake(&t.word)
	} else {
		t.word.StoreRelease(free)
	}
}

// Await returns once turn has been granted. Only one goroutine at a time may wait for a turn.
func (w *Waiter) Await(turn *Turn) { w.awaitFree(&turn.word) }

// spins returns how many checks may fail before this wait sleeps.
func (w *Waiter) spins() int64 {
	if w.skips > 0 {
		return 0
	}
	return w.Policy.spins()
}

// learn takes the result of spins, and how many checks then failed.
func (w *Waiter) learn(spins int64, failures int) {
	switch {
	case w.Policy != Park:
	case spins == 0:
		w.skips--
	case int64(failures) > spins:
		w.penalty = min(2*w.penalty+1, mostSkips)
		w.skips = w.penalty
	default:
		w.penalty -= (w.penalty + 15) / 16 // One lucky spin among failures changes little.
	}
}

// awaitFree waits for a word that only this thread is watching.
func (w *Waiter) awaitFree(word *hw.Uint32) {
	spins, failures := w.spins(), 0
	for ; word.Load() != free; failures++ {
		if int64(failures) < spins {
			w.Policy.Relax(failures)
		} else {
			word.CompareAndSwap(held, heldWithSleeper)
			word.Wait(heldWithSleeper)
		}
	}
	w.learn(spins, failures)
}
