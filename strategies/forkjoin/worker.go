package forkjoin

import (
	"math/rand/v2"

	"github.com/locklab/locklab/locks/hw"
	"github.com/locklab/locklab/strategies/deque"
	"github.com/locklab/locklab/strategies/internal/crew"
)

// reserve is how many tasks a worker keeps on offer. Forking only once a thief
// has gone idle would offer it whatever tiny call happened to come next.
func reserve() int { return hw.Limit(2, 1) }

// A Worker is a task's means of forking. Only the task that was given it may use it.
type Worker struct {
	_ hw.Pad
	// wanted is 0 while forks are pruned. Others only ever set it.
	wanted hw.Uint32
	_      hw.Pad

	pool    *Pool
	index   int
	tasks   deque.Deque[*node]
	thieves []deque.Thief[*node] // by victim
	dice    rand.PCG
	shelves []shelf
	stats   Stats
	open    int // forks that are not yet joined
	stride  int // how far off the next worker down the tree is
	fence   hw.Uint32
	tracer  *tracer
	// unwinding spares each level of a deep stack from recovering and panicking again.
	unwinding bool

	_       hw.Pad
	mailbox hw.Pointer[node]
	_       hw.Pad
}

// Pruned reports whether a fork would now be a plain call. [Fork] and [Both] ask
// this themselves, but Go cannot inline them. A task of a few nanoseconds saves a call by asking first.
func (w *Worker) Pruned() bool { return w.wanted.Load() == 0 }

// review decides whether the next fork is a real one.
func (w *Worker) review() {
	p := w.pool
	needed := func() bool {
		return p.options.NoPruning || w.tracer != nil || p.crew.Halted() || w.index+w.stride < len(p.workers) ||
			!p.options.NoStealing && len(p.workers) > 1 && w.tasks.Len() < reserve()
	}
	if !needed() {
		// Looking again after the store catches a thief or a halt that came in between.
		if w.wanted.Store(0); !needed() {
			return
		}
	}
	w.want()
}

func (w *Worker) want() {
	if w.wanted.Load() == 0 {
		w.wanted.Store(1)
	}
}

// offer hands a task down the tree, in which the workers with work double at each step, or else pushes it.
func (w *Worker) offer(n *node) {
	p := w.pool
	w.stats.Forks++
	if heir := w.index + w.stride; heir < len(p.workers) {
		w.stride *= 2
		n.heir = &p.workers[heir]
		n.heir.mailbox.Swap(n)
	} else if w.tasks.Push(n) != nil {
		w.run(n) // A bounded deque is full.
		return
	}
	if len(p.workers) > 1 {
		w.fence.Store(0) // Push ends with a release store.
		p.crew.Event.Notify()
	}
	w.review()
}

func (w *Worker) run(n *node) {
	if n.task.run(w); n.owner == w {
		n.done.StoreRelease(1)
		return
	}
	n.done.Store(1)
	w.pool.crew.Event.Notify()
}

// unwind leaves a halted run from any depth of tasks.
func (w *Worker) unwind() {
	w.unwinding = true
	crew.Unwind()
}

// fail ends the run for a child that did not return. Its parent unwinds just as if another worker had run it.
func (w *Worker) fail(recovered any) {
	if w.pool.crew.Caught(recovered); recovered != nil {
		w.unwind()
	}
}

// requireJoined ends the run unless the worker has as many open forks as when its task began.
func (w *Worker) requireJoined(open int) {
	if w.open != open {
		w.pool.crew.Halt(errUnjoined)
		w.unwind()
	}
}

// helpUntil runs tasks until one is done, or with none until the run halts.
func (w *Worker) helpUntil(awaited *node) {
	p := w.pool
	over := func() bool { return p.crew.Halted() || awaited != nil && awaited.done.Load() != 0 }
	for !over() {
		if n := w.find(awaited); n != nil {
			w.review()
			w.run(n)
		} else {
			p.crew.Event.Await(func() bool { return over() || w.seesWork() })
		}
	}
	if p.crew.Halted() {
		w.unwind()
	}
}

func (w *Worker) find(awaited *node) *node {
	p := w.pool
	if n, ok := w.tasks.Pop(); ok {
		return n
	}
	if w.mailbox.Load() != nil {
		return w.mailbox.Swap(nil)
	}
	if p.options.NoStealing {
		return nil
	}
	if awaited != nil && awaited.heir != nil && awaited.heir.mailbox.CompareAndSwap(awaited, nil) {
		return awaited // Its heir is busy with a stolen task.
	}
	for i, first := 0, int(w.dice.Uint64()>>33); i < len(p.workers); i++ {
		victim := (first%len(p.workers) + i) % len(p.workers)
		if victim == w.index || p.workers[victim].tasks.Len() == 0 {
			continue
		}
		switch n, outcome := w.thieves[victim].Steal(); outcome {
		case deque.Empty:
		case deque.Retry:
			hw.Pause() // The work is still in sight, so the caller will come straight back.
		case deque.Success:
			w.fence.Store(0) // So that the victim's review sees the steal, or this sees its pruning.
			p.workers[victim].want()
			w.stats.Steals++
			return n
		}
	}
	return nil
}

func (w *Worker) seesWork() bool {
	for i := 0; i < len(w.pool.workers) && !w.pool.options.NoStealing; i++ {
		if w.pool.workers[i].tasks.Len() > 0 {
			return true
		}
	}
	return w.mailbox.Load() != nil
}
