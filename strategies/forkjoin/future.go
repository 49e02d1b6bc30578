package forkjoin

import (
	"time"

	"github.com/locklab/locklab/locks/hw"
)

// A node is what deques hold of a task.
type node struct {
	task        interface{ run(*Worker) }
	owner, heir *Worker
	done        hw.Uint32
}

// A frame is a task with its argument and result. Its forker uses it again after the join.
type frame[A, R any] struct {
	node
	f      func(*Worker, A) R
	arg    A
	result R
	shelf  *frames[A, R]
}

func (t *frame[A, R]) run(w *Worker) { t.result = call(w, t.f, t.arg) }

// A shelf is a worker's spare frames of one type.
type shelf interface{ isShelf() }

type frames[A, R any] struct{ spare []*frame[A, R] }

func (*frames[A, R]) isShelf() {}

func newFrame[A, R any](w *Worker) *frame[A, R] {
	var own *frames[A, R]
	for i := 0; own == nil; i++ {
		if i == len(w.shelves) {
			w.shelves = append(w.shelves, new(frames[A, R]))
		}
		own, _ = w.shelves[i].(*frames[A, R])
	}
	if last := len(own.spare) - 1; last >= 0 {
		t := own.spare[last]
		own.spare = own.spare[:last]
		return t
	}
	t := &frame[A, R]{shelf: own}
	t.task, t.owner = t, w
	return t
}

// A Future is the result of a fork. The task that forked it must join it before returning, and must not copy it.
type Future[A, R any] struct {
	result R
	frame  *frame[A, R]
	open   bool // not yet joined
	// ready is the length of the path to the result, in an analysis.
	ready time.Duration
}

// Fork starts f(arg), which may run on any worker, or at once as a call.
func Fork[A, R any](w *Worker, f func(*Worker, A) R, arg A) (future Future[A, R]) {
	future.open = true
	w.open++
	switch {
	case w.Pruned():
		future.result = call(w, f, arg)
	case w.pool.crew.Halted():
		w.unwind()
	case w.tracer != nil:
		forked := w.tracer.fork()
		future.result = call(w, f, arg)
		future.ready = w.tracer.resume(forked)
	default:
		t := newFrame[A, R](w)
		t.f, t.arg, t.heir, future.frame = f, arg, nil, t
		t.done.StoreRelease(0)
		w.offer(&t.node)
	}
	return future
}

// call runs a child task on its parent's stack, or on that of a task that is waiting.
func call[A, R any](w *Worker, f func(*Worker, A) R, arg A) R {
	open, returned := w.open, false
	defer func() {
		if !returned && !w.unwinding {
			w.fail(recover())
		}
	}()
	result := f(w, arg)
	returned = true
	w.requireJoined(open)
	return result
}

// Join returns the result. The worker runs other tasks while it waits.
func (future *Future[A, R]) Join(w *Worker) R {
	if future.open {
		future.open = false
		w.open--
	}
	if t := future.frame; t != nil {
		w.helpUntil(&t.node)
		var none frame[A, R]
		future.result, future.frame = t.result, nil
		t.arg, t.result = none.arg, none.result // for the collector
		t.shelf.spare = append(t.shelf.spare, t)
	} else if w.tracer != nil {
		w.tracer.join(future.ready)
	}
	return future.result
}

// Both returns f(x) and f(y), which may run at the same time.
func Both[A, R any](w *Worker, f func(*Worker, A) R, x, y A) (first, second R) {
	returned := false
	defer func() {
		if !returned && !w.unwinding {
			w.fail(recover())
		}
	}()
	if w.Pruned() {
		first, second = f(w, x), f(w, y)
	} else {
		future := Fork(w, f, x)
		second = f(w, y)
		first = future.Join(w)
	}
	returned = true
	return first, second
}
