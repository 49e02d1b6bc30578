package loop

import (
	"fmt"
	"slices"

	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/locks/hw"
	"github.com/locklab/locklab/strategies/deque"
)

// stealer is randomised work stealing (Blumofe and Leiserson, 1999), taking half
// of the victim's deque as Hawes does (2013, section 3.3.2).
//
// Invariant: a worker counts as active from before it takes a task, its own or
// another's, until it has run all that it holds. So while any task is queued,
// running or in transit, active is above 0, and workers leave only when it is 0.
// Hawes's leave after one empty lap, and can miss tasks that a thief is carrying.
type stealer struct {
	loop   *Loop
	stalls []stall
	choose victimPolicy
	_      hw.Pad
	active hw.Uint64
	_      hw.Pad
}

// A stall is one worker's deque, and its means of robbing the others.
type stall struct {
	deque   deque.Deque[int32]
	thieves []deque.Thief[int32] // by victim
	loot    []int32

	_ hw.Pad
	// These two serve only the statistics.
	robbers hw.Uint64 // thieves now at this deque
	storing hw.Uint32 // set while the owner pushes its loot
	_       hw.Pad
}

func newStealer(l *Loop) (scheduler, error) {
	s, err := setUpStealer(l)
	if err != nil {
		return nil, err
	}
	return s.work, nil
}

func setUpStealer(l *Loop) (*stealer, error) {
	choose, err := findVictimPolicy(l.options.Victim)
	if err != nil {
		return nil, err
	}
	s := &stealer{loop: l, stalls: make([]stall, len(l.workers)), choose: choose}
	s.active.Store(uint64(len(l.workers)))
	for owner := range s.stalls {
		if err := s.setUp(owner); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// setUp fills a worker's deque, and gives every other worker a thief on it.
func (s *stealer) setUp(owner int) error {
	l, own := s.loop, &s.stalls[owner]
	kind, err := deque.Find(l.options.Deque)
	if err != nil {
		return err
	}
	var options deque.Options
	if kind.Bounded {
		options.Capacity = l.largestBlock()
	}
	if options.Lock, err = locks.New(l.options.Lock, l.options.LockOptions); err != nil {
		return err
	}
	if own.deque, err = deque.New[int32](kind.Name, options); err != nil {
		return err
	}
	// In reverse, so that the owner works upward and thieves take the far end.
	for first, end := l.block(owner); end > first; end-- {
		if err := own.deque.Push(int32(end - 1)); err != nil {
			return err
		}
	}
	own.loot = slices.Repeat([]int32{-1}, l.largestBlock()/2+1) // Writing faults the pages in now.
	if l.options.StealOne {
		own.loot = own.loot[:1]
	}
	for other := range s.stalls {
		var thief deque.Thief[int32]
		if other != owner {
			if thief, err = own.deque.NewThief(); err != nil {
				return err
			}
		}
		s.stalls[other].thieves = append(s.stalls[other].thieves, thief)
	}
	return nil
}

func (s *stealer) work(w *worker) {
	own := s.stalls[w.index].deque
	for {
		for task, ok := own.Pop(); ok; task, ok = own.Pop() {
			if !w.run(int(task)) {
				return
			}
		}
		w.runDry()
		if !s.search(w) {
			return
		}
		w.resume()
	}
}

// search refills the worker's deque, or reports that no task is left anywhere.
func (s *stealer) search(w *worker) bool {
	const minusOne = ^uint64(0)
	s.active.Add(minusOne)
	for ; s.active.Load() > 0 && s.loop.running(); w.idle() {
		// Looking first keeps idle workers from holding active above 0 for each other.
		victim := s.choose(s, w)
		if (s.stalls[victim].deque.Len()+1)/2 < s.loop.options.MinSteal {
			w.failed(false)
			continue
		}
		s.active.Add(1)
		if s.rob(w, victim) {
			return true
		}
		s.active.Add(minusOne)
		w.failed(true)
	}
	return false
}

func (s *stealer) rob(w *worker, victim int) bool {
	own, theirs := &s.stalls[w.index], &s.stalls[victim]
	fromThief, double := theirs.storing.Load() != 0, theirs.robbers.Add(1) > 1
	n, outcome := own.thieves[victim].StealHalf(own.loot)
	theirs.robbers.Add(^uint64(0))
	if double {
		w.stats.DoubleVictimisations++ // Some deques make the second thief wait, and others turn it away.
	}
	if outcome != deque.Success {
		return false
	}
	w.stole(victim, n)
	if fromThief {
		w.stats.StealsFromThief++
	}
	own.storing.StoreRelease(1)
	for _, task := range own.loot[:n] {
		if err := own.deque.Push(task); err != nil {
			panic(fmt.Sprintf("loop: an empty deque has no room for half of a block: %v", err))
		}
	}
	own.storing.StoreRelease(0)
	return true
}
