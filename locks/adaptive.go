package locks

import (
	"sync"
	"time"

	"github.com/locklab/locklab/locks/hw"
)

// Adaptive is a drop-in for sync.Mutex that costs one atomic operation where that
// costs two. The zero value is unlocked, and it must not be copied after first use.
//
// It is a test-and-set lock with a queue of sleeping goroutines behind it, in the
// manner of Dice and Kogan ("Fissile Locks", 2020). Only the queue's head watches the word.
//
// Invariant: the word is odd while the lock is held, and grows by one at each
// lock and unlock. While starving is set there is a head, and no other
// thread starts an attempt, so each gets in at most once more. Heads follow in
// order of arrival, and so nobody starves.
//
// The word is racing when a thread takes the lock again and again with nothing between.
// A waiter then leaves the lock alone, as moving it would cost more than the whole
// critical section. The holder ends its own turn by count, which shares the lock
// evenly however the kernel shares the CPUs.
//
// Unlock's release store may pass its look at the signals, so a head that is just
// falling asleep may be missed. The head therefore sleeps by [hw.Note.SleepWhile],
// which ends when such a store shows.
type Adaptive struct {
	word    hw.Uint32
	signals hw.Uint32 // cleared by each head once it has the lock
}

// The signals.
const (
	asleep   uint32 = 1 << iota // the next Unlock must wake the head
	starving                    // only the head may take the lock
	turnOver                    // a turn has ended, so newcomers queue at once
)

// patience is how long a waiter lets others barge. It is sync.Mutex's.
const patience = time.Millisecond

// A waiter looks at the word after so many pauses, or after more if it is racing.
func lookGap() int       { return hw.Limit(24, 1) }
func racingLookGap() int { return hw.Limit(200, 1) }

// looks is how often a waiter tries before it queues, and the head before it sleeps.
func looks() int { return hw.Limit(6, 0) }

// A turn ends when the word is a multiple of this. That is a few hundred microseconds of racing.
func turnLength() uint32 { return 1 << hw.Limit(16, 2) }

// A racing holder may have stopped only because the head took its CPU. So the head yields this often before it takes the lock.
func yieldsToRacer() int { return hw.Limit(3, 0) }

// Lock takes the lock, and waits if it must.
func (l *Adaptive) Lock() {
	if seen := l.word.Load(); !l.barge(seen) {
		l.lockSlow(seen)
	}
}

// TryLock takes the lock if it is free and no waiter is starving.
func (l *Adaptive) TryLock() bool {
	// A failed TryLock orders nothing, so the race detector must not see its atomic operations.
	hideFromRaceDetector()
	took := l.barge(l.word.Load())
	showToRaceDetector()
	if raceDetector && took {
		l.word.Load()
	}
	return took
}

func (l *Adaptive) barge(seen uint32) bool {
	return seen&1|l.signals.Load()&starving == 0 && l.word.CompareAndSwap(seen, seen+1)
}

// Unlock releases the lock. Any goroutine may do so. If the lock is free, that is a fatal error.
func (l *Adaptive) Unlock() {
	seen := l.word.Load()
	if seen&1 == 0 {
		new(sync.Mutex).Unlock() // Only the runtime can raise an error that recover does not stop.
	}
	if (seen+1)%turnLength() == 0 && l.head() != nil {
		l.signal(starving|turnOver, 0)
	}
	if l.word.StoreRelease(seen + 1); l.signals.Load()&asleep != 0 {
		l.wakeHead()
	}
}

func (l *Adaptive) signal(set, unset uint32) {
	for s := l.signals.Load(); !l.signals.CompareAndSwap(s, s&^unset|set); {
		s = l.signals.Load()
	}
}

// wakeHead runs after the release, so the head may have woken by itself and gone.
func (l *Adaptive) wakeHead() {
	if s := l.signals.Load(); s&asleep != 0 && l.signals.CompareAndSwap(s, s&^asleep) {
		if head := l.head(); head != nil {
			head.note.Wake()
		}
	}
}

// look waits, and then returns the word and whether it has been racing: moving more than once a pause.
func (l *Adaptive) look(before uint32, pauses int) (seen uint32, racing bool) {
	hw.Relax(pauses)
	seen = l.word.Load()
	return seen, seen-before > uint32(pauses)
}

func (l *Adaptive) lockSlow(seen uint32) {
	racing := false
	for i := 0; i < looks() && !racing && l.signals.Load()&turnOver == 0; i++ {
		if seen, racing = l.look(seen, lookGap()); !racing && l.barge(seen) {
			return
		}
	}
	arrived, w := hw.Now(), newWaiter(racing)
	// A recycled waiter may get a wake-up that was meant for its last use.
	for first := l.enqueue(w); !first; first = l.head() == w {
		w.note.Sleep()
	}
	l.lead(w, arrived)
	if l.dequeue(w) {
		// Unlock will wake the new head. Doing so here would hold the lock so long that another thread would queue, and so on for ever.
		l.signal(asleep, 0)
	}
	spareWaiters.Put(w)
}

// lead takes the lock as the head of the queue.
func (l *Adaptive) lead(w *waiter, arrived time.Duration) {
	var (
		racing, sawRace bool
		seen, gap       = l.word.Load(), lookGap()
		leading         = hw.Now()
	)
	if w.raced {
		arrived = leading // Turns are long, so all in the queue have waited. Hurrying would leave none a whole turn.
	}
	for calm := 0; ; calm++ {
		seen, racing = l.look(seen, gap)
		urgent := l.signals.Load()&starving != 0
		if gap = lookGap(); racing && !urgent {
			gap, calm, arrived, sawRace = racingLookGap(), -1, leading, true
		} else if (w.raced || sawRace) && !urgent && calm < yieldsToRacer() {
			hw.Yield()
		} else if seen&1 == 0 && l.word.CompareAndSwap(seen, seen+1) {
			break
		}
		if !urgent && hw.Now()-arrived > patience {
			l.signal(starving, 0)
			calm = 0
		}
		if calm >= looks() {
			l.sleep(w, seen)
			seen, calm = l.word.Load(), -1
		}
	}
	w.raced = l.signals.Swap(0)&turnOver != 0 || sawRace
}

// sleep waits for an unlock, unless the word has moved since it was seen.
func (l *Adaptive) sleep(w *waiter, seen uint32) {
	l.signal(asleep, 0)
	if hw.Relax(lookGap()); l.word.Load() == seen && seen&1 == 1 {
		w.note.SleepWhile(&l.word, seen)
	}
	l.signal(0, asleep)
}

// paddedAdaptive is the registry's. Its handle is the lock itself.
type paddedAdaptive struct {
	_    hw.Pad
	lock Adaptive
	_    hw.Pad
}

func newAdaptive(o Options) Lock {
	l := new(paddedAdaptive)
	l.lock.word.Store(uint32(o.FirstTicket) &^ 1)
	return l
}

func (l *paddedAdaptive) NewHandle() (Handle, error) { return &l.lock, nil }
