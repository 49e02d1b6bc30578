package forkjoin

import (
	"errors"

	"github.com/locklab/locklab/strategies/internal/crew"
)

// Once a run has halted, its tasks unwind by a panic.
//
// Invariant: that panic enters a task's frames, and so runs its deferred calls, only once each of its children
// has ended or can no longer start. A worker waits for one task's children at a time. Those of an outer
// task may need a lock that an inner one releases only as it unwinds.

var errUnjoined = errors.New("a task returned with a fork that it never joined")

// beginTask notes that the forks from now on are a new task's. It returns the firstChild of the task beneath.
func (w *Worker) beginTask() (outer int) {
	outer = w.firstChild
	w.firstChild = len(w.children)
	return outer
}

// unwind leaves a halted run from any depth of tasks.
func (w *Worker) unwind() {
	w.awaitChildren()
	w.unwinding = true
	crew.Unwind()
}

// awaitChildren waits until no child of the running task runs on another worker. The run must have halted.
func (w *Worker) awaitChildren() {
	for len(w.children) > w.firstChild {
		child := w.children[len(w.children)-1]
		w.event.Await(func() bool { return child.state.Load() != running })
		w.children = w.children[:len(w.children)-1]
	}
}

// leaveTask is for the deferred function of a task that did not return, and takes what that recovered.
// It halts the run, and makes the task beneath unwind just as if another worker had run this one.
func (w *Worker) leaveTask(outer int, recovered any) {
	if !w.unwinding {
		w.pool.crew.Caught(recovered)
	}
	w.awaitChildren()
	w.firstChild = outer
	w.awaitChildren()
	if recovered != nil {
		w.unwind()
	}
}

// requireJoined ends the run unless the worker has as many open forks as when its task began.
func (w *Worker) requireJoined(open int) {
	if w.open != open {
		w.fail(errUnjoined)
	}
}

// fail ends the run for a task that has misused the worker.
func (w *Worker) fail(cause error) {
	w.pool.crew.Halt(cause)
	w.unwind()
}
