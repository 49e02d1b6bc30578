package loop

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"time"

	"github.com/locklab/locklab/locks/hw"
)

// Stats are one worker's counts. Under balance, a steal is credited to the
// worker that gained tasks, whichever began the exchange.
type Stats struct {
	Tasks int
	// Steals counts successful steals, and Stolen the tasks in them. Under Split, a span counts as one task.
	Steals, Stolen int
	// Migrated counts the tasks that it ran after a steal had moved them, once each. Only steal counts them.
	Migrated int
	// FailedSteals counts attempts that came away with nothing. A worker that has
	// had a whole lap of those in a row is only waiting, and its further looks are left out.
	FailedSteals int
	Victimised   int
	// DoubleVictimisations counts attempts begun while another thief was at the same victim.
	DoubleVictimisations int
	// StealsFromThief counts steals from a worker that was still storing its own loot.
	StealsFromThief int
	// Busy is the time not spent looking for tasks to steal. It includes any wait
	// for the lock on a worker's own queue, or on the central one. Under Feed it is all the time.
	Busy time.Duration
	// Events is empty unless [Options.Trace] is set. Under Feed it has only Started and Finished.
	Events []Event
}

// An Event is a change in what a worker is doing.
type Event struct {
	Kind EventKind
	// At counts from when the loop was made.
	At time.Duration
	// For Stole, Victim is the other worker and Count the tasks moved.
	// For Resumed, Count is the failed steals of that search.
	Victim, Count int
}

// An EventKind says what happened.
type EventKind uint8

// The events. Each RanDry is followed by Resumed or Finished.
const (
	Started EventKind = iota
	RanDry
	Stole
	Resumed
	Finished
)

// Stats returns a worker's counts, once every worker has finished.
func (l *Loop) Stats(index int) Stats {
	w := &l.workers[index]
	s := w.stats
	s.Victimised, s.Events = int(w.victimised.Load()), slices.Clone(s.Events)
	for i := range l.workers {
		for _, g := range l.workers[i].gifts {
			if g.to != index {
				continue
			}
			s.Steals, s.Stolen = s.Steals+1, s.Stolen+g.tasks
			if l.options.Trace {
				// A worker can be given tasks before it starts, and run them before the giver has read the clock.
				at := min(max(g.at, s.Events[0].At), s.Events[len(s.Events)-1].At)
				after := slices.IndexFunc(s.Events, func(e Event) bool { return e.At > at || e.Kind == Finished })
				s.Events = slices.Insert(s.Events, after, Event{Kind: Stole, At: at, Victim: i, Count: g.tasks})
			}
		}
	}
	return s
}

// A gift is a steal that its victim carried out, and so has to remember.
type gift struct {
	to, tasks int
	at        time.Duration
}

// eventReserve is room for a long run's events, so that tracing seldom allocates.
const eventReserve = 1024

// A worker reads the clock only when it runs dry or gets going, never for each task.
type worker struct {
	_     hw.Pad
	loop  *Loop
	index int
	begun atomic.Bool
	body  func(int) bool
	dice  rand.PCG
	turn  int // how far round the last round-robin victim was
	stats Stats
	gifts []gift

	busySince time.Duration
	dry       bool
	failures  int // in this search
	waits     int // likewise
	fence     hw.Uint32

	_          hw.Pad
	victimised hw.Uint64 // raised by thieves
	_          hw.Pad
}

func (w *worker) init(l *Loop, index int) {
	w.loop, w.index = l, index
	w.dice.Seed(l.options.Seed, uint64(index+1)*0x9e3779b97f4a7c15)
	if l.options.Trace {
		// Writing to the buffer faults its pages in now.
		w.stats.Events = slices.Repeat([]Event{{Kind: Finished}}, eventReserve)[:0]
	}
}

// run performs a task unless the loop has been stopped, and reports whether to go on.
func (w *worker) run(task int) bool {
	if !w.loop.running() {
		return false
	}
	w.stats.Tasks++
	if !w.body(task) {
		w.loop.stop()
		return false
	}
	return true
}

func (w *worker) roll(sides int) int {
	n, _ := bits.Mul64(w.dice.Uint64(), uint64(sides))
	return int(n)
}

// other returns a random worker that is not this one. There must be one.
func (w *worker) other() int {
	n := len(w.loop.workers)
	return (w.index + 1 + w.roll(n-1)) % n
}

func (w *worker) note(e Event) time.Duration {
	e.At = time.Since(w.loop.epoch)
	if w.loop.options.Trace {
		w.stats.Events = append(w.stats.Events, e)
	}
	return e.At
}

func (w *worker) start() { w.busySince = w.note(Event{Kind: Started}) }

func (w *worker) runDry() {
	if !w.dry {
		w.dry, w.failures, w.waits = true, 0, 0
		w.stats.Busy += w.note(Event{Kind: RanDry}) - w.busySince
	}
}

func (w *worker) resume() {
	if w.dry {
		w.dry, w.busySince = false, w.note(Event{Kind: Resumed, Count: w.failures})
	}
}

func (w *worker) finish() {
	if at := w.note(Event{Kind: Finished}); !w.dry {
		w.stats.Busy += at - w.busySince
	}
}

func (w *worker) stole(victim, tasks int) {
	w.stats.Steals++
	w.stats.Stolen += tasks
	w.loop.workers[victim].victimised.Add(1)
	w.note(Event{Kind: Stole, Victim: victim, Count: tasks})
}

func (w *worker) gave(to, tasks int) {
	w.victimised.Add(1)
	w.gifts = append(w.gifts, gift{to, tasks, time.Since(w.loop.epoch)})
}

// failed counts a look that found too little, or an attempt that lost a race.
func (w *worker) failed(lostRace bool) {
	if lostRace || w.failures < len(w.loop.workers)-1 {
		w.failures++
		w.stats.FailedSteals++
	}
}

// An idle worker spins so many times, and then yields so many times, before it sleeps.
// The yields take about a millisecond, beside which a wake-up is short.
func idleSpins() int  { return hw.Limit(hw.Pauses(2*time.Microsecond), 0) }
func idleYields() int { return hw.Limit(1024, 1) }

// putOffSleep starts an idle worker's yields afresh. It does not spin again, since that would slow the busy workers.
func (w *worker) putOffSleep() { w.waits = min(w.waits, idleSpins()) }

// idle is one step of a wait for tasks. It spins at first, then makes way for whichever thread or goroutine has
// the last tasks, and in the end sleeps until hasNews reports true or the loop is stopped. Whoever
// makes hasNews true must notify the loop's news.
func (w *worker) idle(hasNews func() bool) {
	spins, yields := idleSpins(), idleYields()
	w.waits++
	switch {
	case w.waits <= spins:
		hw.Pause()
	case w.waits > spins+yields:
		// This wakes any sleeper that an earlier notification with no fence has missed.
		w.fence.Store(0)
		w.loop.news.Notify()
		w.loop.news.Sleep(func() bool { return hasNews() || !w.loop.running() })
		w.waits = 0
	case w.loop.options.Goroutines:
		hw.Gosched()
	default:
		hw.Yield()
	}
}
