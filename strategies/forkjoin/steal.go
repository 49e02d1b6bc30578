package forkjoin

import (
	"github.com/locklab/locklab/locks/hw"
	"github.com/locklab/locklab/strategies/deque"
)

// serve is what a worker with no task of its own does until the run halts. It may run any task.
func (w *Worker) serve() {
	c := &w.pool.crew
	for !c.Halted() {
		n := w.mailbox.Load()
		if n == nil {
			n = w.steal(nil)
		}
		if n == nil {
			c.Event.Await(func() bool { return c.Halted() || w.mailbox.Load() != nil || w.seesWork(nil) })
			continue
		}
		// A task may have been handed down while the worker was stealing another.
		if handed := w.mailbox.Swap(busy); handed != nil && handed != n {
			w.pool.putAside(handed)
		}
		w.runTaken(n)
		w.mailbox.StoreRelease(nil)
	}
}

// runTaken runs another worker's child, as a new branch on top of whatever this worker is waiting in.
func (w *Worker) runTaken(n *node) {
	beneath, outer := w.branch, w.beginTask()
	returned := false
	defer func() {
		// The task must end before this worker waits for its own children, since one of them is waiting for it.
		n.state.Store(ended)
		n.owner.event.Notify()
		w.firstChild = outer
		if !returned {
			w.awaitChildren()
		}
		w.enter(beneath)
	}()
	// The state is set before the check for a halt, and a parent that unwinds sees the halt before it reads
	// the state. So either the task does not start, or its parent waits for it.
	n.state.Store(running)
	if !w.pool.crew.Halted() {
		w.enter(&branch{root: n, parent: n.branch, beneath: beneath})
		n.task.run(w)
	}
	returned = true
}

// steal takes a task from another worker, or returns nil. Unless awaited is nil, the task descends from that one.
func (w *Worker) steal(awaited *node) *node {
	workers := w.pool.workers
	if w.pool.options.NoStealing {
		return nil
	}
	first := int(w.dice.Uint64() % uint64(len(workers)))
	for i := range workers {
		victim := &workers[(first+i)%len(workers)]
		if n := w.stealFrom(victim, awaited); n != nil {
			w.fence.Store(0) // So either the victim's review sees the steal, or this worker sees its pruning.
			victim.want()
			w.stats.Steals++
			return n
		}
	}
	return nil
}

func (w *Worker) stealFrom(victim *Worker, awaited *node) *node {
	if victim == w {
		return nil
	}
	if list := victim.asideFor(awaited); list != nil {
		return list.takeFirst()
	}
	if !victim.queuesFor(awaited) {
		return nil
	}
	n, outcome := w.thieves[victim.index].Steal()
	switch {
	case outcome != deque.Success:
		hw.Pause() // Work may still be in sight, and then the caller comes straight back.
		return nil
	case !n.branch.within(awaited):
		// The victim moved on to another branch after the check above.
		w.pool.putAside(n)
		return nil
	}
	return n
}

// asideFor returns a list of w's that has descendants of awaited set aside, or nil.
func (w *Worker) asideFor(awaited *node) *asideList {
	for b := w.shown.Load(); b != nil; b = b.beneath {
		if b.aside.size.Load() == 0 {
			continue
		}
		if b.within(awaited) {
			return &b.aside
		}
		break // The branches beneath are ancestors of this one, so they are not within awaited either.
	}
	return nil
}

// queuesFor reports whether w's deque seems to hold descendants of awaited. All that it holds is of w's present branch.
func (w *Worker) queuesFor(awaited *node) bool {
	return w.tasks.Len() > 0 && w.shown.Load().within(awaited)
}

// seesWork reports whether steal could find a task.
func (w *Worker) seesWork(awaited *node) bool {
	if w.pool.options.NoStealing {
		return false
	}
	for i := range w.pool.workers {
		other := &w.pool.workers[i]
		if other != w && (other.queuesFor(awaited) || other.asideFor(awaited) != nil) {
			return true
		}
	}
	return false
}
