package forkjoin

import (
	"errors"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/locklab/locklab/strategies/deque"
	"github.com/locklab/locklab/strategies/internal/runtest"
)

// A divider runs f twice, and adds the results.
type divider func(w *Worker, f func(*Worker, int) int, arg int) int

var dividers = map[string]divider{
	"Both": func(w *Worker, f func(*Worker, int) int, arg int) int {
		a, b := Both(w, f, arg, arg)
		return a + b
	},
	"a fork and a call": func(w *Worker, f func(*Worker, int) int, arg int) int {
		a := Fork(w, f, arg)
		return f(w, arg) + a.Join(w)
	},
	"the older fork first": func(w *Worker, f func(*Worker, int) int, arg int) int {
		a, b := Fork(w, f, arg), Fork(w, f, arg)
		return a.Join(w) + b.Join(w)
	},
}

// treeOf returns a task that divides to the given depth, and adds up its leaves.
func treeOf(divide divider, leaf func(*Worker) int) func(*Worker, int) int {
	var descend func(*Worker, int) int
	descend = func(w *Worker, depth int) int {
		if depth == 0 {
			return leaf(w)
		}
		return divide(w, descend, depth-1)
	}
	return descend
}

func yieldingLeaf(*Worker) int {
	runtime.Gosched()
	return 1
}

func TestATaskMayJoinUnderALockThatOthersNeed(t *testing.T) {
	runtest.Watch(t)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for _, o := range everySchedule {
		p := open(t, o)
		for name, divide := range dividers {
			for range 5 {
				var (
					mu     sync.Mutex
					once   sync.Once
					shared int
				)
				inner := treeOf(divide, yieldingLeaf)
				outer := treeOf(divide, func(w *Worker) int {
					once.Do(func() { shared = inner(w, 3) })
					mu.Lock()
					defer mu.Unlock()
					return shared + inner(w, 3)
				})
				if got, err := Run(t.Context(), p, outer, 4); got != 16*(8+8) || err != nil {
					t.Fatalf("%+v, dividing by %s: %d, %v", o, name, got, err)
				}
			}
		}
	}
}

func TestAJoinLeavesItsOwnOtherForksAlone(t *testing.T) {
	runtest.Watch(t)
	for _, workers := range []int{1, 2, 4} {
		var mu sync.Mutex
		needsLock := func(*Worker, int) int {
			mu.Lock()
			defer mu.Unlock()
			return 1
		}
		p := open(t, Options{Workers: workers, NoPruning: true})
		got, err := Run(t.Context(), p, func(w *Worker, _ int) (sum int) {
			// These are on both sides of the awaited fork, and enough to block every other worker.
			others := make([]Future[int, int], 2*workers)
			var awaited Future[int, int]
			mu.Lock()
			for i := range others {
				if i == workers {
					awaited = Fork(w, fib, 10)
				}
				others[i] = Fork(w, needsLock, 0)
			}
			sum = awaited.Join(w)
			mu.Unlock()
			for i := range others {
				sum += others[i].Join(w)
			}
			return sum
		}, 0)
		if got != 55+2*workers || err != nil {
			t.Errorf("%d workers: %d, %v", workers, got, err)
		}
	}
}

func TestForksMayBeJoinedInAnyOrder(t *testing.T) {
	runtest.Watch(t)
	const forks = 5000
	order := rand.New(rand.NewPCG(1, 2)).Perm(forks)
	for _, kind := range deque.Kinds() {
		for _, workers := range []int{1, 4} {
			var runs atomic.Int32
			p := open(t, Options{Workers: workers, Deque: kind.Name, NoPruning: true})
			wrong, err := Run(t.Context(), p, func(w *Worker, _ int) (wrong int) {
				futures := make([]Future[int, int], forks)
				for i := range futures {
					futures[i] = Fork(w, func(_ *Worker, i int) int {
						runs.Add(1)
						return i
					}, i)
				}
				for _, i := range order {
					if futures[i].Join(w) != i {
						wrong++
					}
				}
				return wrong
			}, 0)
			if wrong > 0 || runs.Load() != forks || err != nil {
				t.Errorf("%s on %d workers: %d runs, %d wrong results, %v", kind.Name, workers, runs.Load(), wrong, err)
			}
		}
	}
}

func TestASleepingJoinWakesToHelpADescendant(t *testing.T) {
	runtest.Watch(t)
	_, err := Run(t.Context(), open(t, Options{Workers: 2}), func(w *Worker, _ int) int {
		child := Fork(w, func(w *Worker, _ int) int {
			runtest.AwaitSleepers(1)
			ran := make(chan int)
			grandchild := Fork(w, func(*Worker, int) int { return <-ran }, 0)
			ran <- 1 // Only the worker that waits for this task is free to receive.
			return grandchild.Join(w)
		}, 0)
		return child.Join(w)
	}, 0)
	if err != nil {
		t.Error(err)
	}
}

func TestJoiningAnotherWorkersForkIsReported(t *testing.T) {
	runtest.Watch(t)
	_, err := Run(t.Context(), open(t, Options{Workers: 2, NoPruning: true}), func(w *Worker, _ int) int {
		passed := make(chan *Future[int, int], 1)
		thief := Fork(w, func(w *Worker, _ int) int { return (<-passed).Join(w) }, 0)
		passed <- new(Fork(w, fib, 1))
		return thief.Join(w)
	}, 0)
	if !errors.Is(err, errStrayJoin) {
		t.Errorf("got %v", err)
	}
}
