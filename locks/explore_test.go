//go:build explore

package locks_test

import (
	"fmt"
	"testing"

	"github.com/locklab/locklab/internal/explore"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/locks/hw"
	"github.com/locklab/locklab/locks/lockstest"
)

func TestExplore(t *testing.T) {
	for _, kind := range locks.Kinds() {
		if kind.Name == "mutex" || kind.Name == "rwmutex" {
			continue // Package sync does not go through hw.
		}
		t.Run(kind.Name, func(t *testing.T) {
			lockstest.Explore(t, kind)
			if !kind.BacksOff {
				t.Run("waiters-sleep", func(t *testing.T) { exploreSleeping(t, kind) })
			}
			locks.ExploreBounds(t, kind)
			switch kind.Name {
			case "adaptive":
				t.Run("two-locks", exploreRecycling)
				t.Run("hog", exploreHog)
			case "adaptive-rw":
				t.Run("sleepers-go-next", exploreSleepingReaders)
			}
		})
	}
}

// Behind a long hold no waiter may keep a CPU busy, also after a wake-up that it lost.
func exploreSleeping(t *testing.T, kind locks.Kind) {
	explore.Check(t, explore.Scenario{Preemptions: 1, Spurious: 1, Growth: 1, Build: func(r *explore.Run) func() error {
		lock, _ := kind.New(locks.Options{Wait: locks.Park, Slots: 3})
		for thread := range 3 {
			h, _ := lock.NewHandle()
			r.Go(func() {
				for range 1 + thread/2 {
					if h.Lock(); r.Settle() {
						r.Failf("a waiter spins for as long as the lock is held")
					}
					h.Unlock()
				}
			})
		}
		return nil
	}})
}

// Readers that fell asleep during one write get in before the next, and no later reader passes a sleeping writer.
func exploreSleepingReaders(t *testing.T) {
	explore.Check(t, explore.Scenario{Preemptions: 2, Delays: 1, Growth: 1, Build: func(r *explore.Run) func() error {
		const readers = 2
		var (
			mu    locks.AdaptiveRW
			reads int
		)
		mu.Lock()
		for range readers {
			r.Go(func() {
				mu.RLock()
				r.Step()
				reads++
				r.Settle()
				if mu.TryRLock() {
					r.Failf("a new reader passed a sleeping writer")
				}
				mu.RUnlock()
			})
		}
		r.Go(func() {
			r.Settle()
			mu.Unlock()
			mu.Lock()
			r.Step()
			if reads < readers {
				r.Failf("a write passed a sleeping reader")
			}
			mu.Unlock()
		})
		return nil
	}})
}

type guardedCell struct {
	mu   locks.Adaptive
	cell hw.Cell[int]
}

func writeAll(cells []guardedCell) {
	for i := range cells {
		cells[i].mu.Lock()
		cells[i].cell.Set(1)
	}
	for i := range cells {
		cells[i].mu.Unlock()
	}
}

// Waiters are recycled from one lock to another, whose queues share a shard. Some hold one lock while they wait for the other.
func exploreRecycling(t *testing.T) {
	scenario := func(words ...string) explore.Scenario {
		return explore.Scenario{Preemptions: 2, Delays: 1, Growth: 1, Build: func(r *explore.Run) func() error {
			var both [2]guardedCell
			uses := map[rune][]guardedCell{'a': both[:1], 'b': both[1:], 'x': both[:]}
			for _, word := range words {
				r.Go(func() {
					for _, letter := range word {
						writeAll(uses[letter])
					}
				})
			}
			return func() error {
				if !both[0].mu.TryLock() || !both[1].mu.TryLock() {
					return fmt.Errorf("a lock is not free at the end")
				}
				return nil
			}
		}}
	}
	t.Run("exhaustive", func(t *testing.T) { explore.Check(t, scenario("ab", "ab", "b")) })
	t.Run("random", func(t *testing.T) { explore.Sample(t, 5000, scenario("abxab", "baxba", "xabab", "bbaax", "aabbx")) })
}

// A hog takes the lock again the moment that it has released it. Either the clock or the turns alone must let the others in.
func exploreHog(t *testing.T) {
	for _, tc := range []struct {
		name       string
		scenario   explore.Scenario
		mostRounds int
	}{
		{"by-patience", explore.Scenario{NormalLimits: true}, 4},
		{"by-turns", explore.Scenario{StoppedClock: true, Growth: 1}, 12},
	} {
		tc.scenario.Preemptions = 1
		tc.scenario.Build = func(r *explore.Run) func() error {
			var mu locks.Adaptive
			mu.Lock()
			waiting := 2
			for range waiting {
				r.Go(func() {
					mu.Lock()
					waiting--
					mu.Unlock()
				})
			}
			r.Go(func() {
				for round := 0; waiting > 0; round++ {
					if round > tc.mostRounds {
						r.Failf("starvation: a waiter has been passed over %d times", round)
					}
					r.Settle()
					mu.Unlock()
					mu.Lock()
				}
				mu.Unlock()
			})
			return nil
		}
		t.Run(tc.name, func(t *testing.T) { explore.Check(t, tc.scenario) })
	}
}
