package pool

import "github.com/locklab/locklab/locks/hw"

// busyShare is how many tasks for each worker keep the pool busy. It is the paper's threshold.
func busyShare() int { return hw.Limit(16, 1) }

// A refill takes one part in sparing of its fair share.
func sparing() int { return hw.Limit(4, 1) }

// A level is a bounded queue under a lock.
type level struct {
	_     hw.Pad
	mutex *Mutex
	room  []Task
	tasks []Task    // a part of room
	size  hw.Uint64 // len(tasks), which may be read without the lock
	_     hw.Pad
}

func (l *level) len() int { return int(l.size.Load()) }

// keep sets the tasks, with a full fence for the sake of sleeping workers.
func (l *level) keep(tasks []Task) {
	l.tasks = tasks
	l.size.Store(uint64(len(tasks)))
}

// add takes as many tasks as fit, and returns how many.
func (l *level) add(tasks []Task) int {
	n := min(len(tasks), len(l.room)-len(l.tasks))
	if len(l.tasks)+n > cap(l.tasks) {
		l.tasks = l.room[:copy(l.room, l.tasks)]
	}
	l.keep(append(l.tasks, tasks[:n]...))
	return n
}

// pass moves up to n tasks to the next level. They arrive before they leave, so one who looks down the levels in order misses none.
func (l *level) pass(next *level, n int) {
	l.keep(l.tasks[next.add(l.tasks[:min(n, len(l.tasks))]):])
}

func (p *Pool) queued() int { return p.prefilter.len() + p.reorder.len() + p.ready.len() }

// schedule empties the prefilter into the reorder buffer, and runs the filters.
func (p *Pool) schedule(worker int) {
	outer, inner := p.prefilter.mutex.handles[worker], p.reorder.mutex.handles[worker]
	outer.Lock()
	defer outer.Unlock()
	inner.Lock()
	defer inner.Unlock()
	p.prefilter.pass(&p.reorder, p.options.Capacity)
	for _, filter := range p.options.Filters {
		filter(p.reorder.tasks)
	}
}

// checkOut fills an inbox from the ready buffer, and that from the reorder buffer.
// Both take less as the queue runs low, to leave the last tasks to whoever is free.
func (p *Pool) checkOut(worker int, inbox []Task) []Task {
	outer, workers := p.ready.mutex.handles[worker], len(p.workers)
	outer.Lock()
	if len(p.ready.tasks) == 0 {
		inner := p.reorder.mutex.handles[worker]
		inner.Lock()
		p.dice()
		p.reorder.pass(&p.ready, max(len(p.reorder.tasks)/sparing(), 1))
		inner.Unlock()
	}
	n := min(max(p.queued()/(sparing()*workers), 1), len(p.ready.tasks), len(inbox))
	copy(inbox, p.ready.tasks[:n])
	p.ready.keep(p.ready.tasks[n:])
	outer.Unlock()
	return inbox[:n]
}

// dice splits the reorder buffer's tasks in place, when there are too few to keep every worker busy.
func (p *Pool) dice() {
	have, want := len(p.reorder.tasks), min(busyShare()*len(p.workers), p.options.Capacity)
	if have == 0 || have > want/2 || p.options.NoDicing || len(p.workers) == 1 {
		return
	}
	diced := p.diced[:0]
	for _, t := range p.reorder.tasks {
		pieces, length := 1, t.To-t.From
		if t.Grain > 0 {
			pieces = max(min(want/have, length/t.Grain), 1)
		}
		for i := range pieces {
			end := t.From + length/pieces
			if i < length%pieces {
				end++
			}
			diced, t.From = append(diced, Task{t.Job, t.From, end}), end
		}
	}
	if len(diced) > have {
		p.pending.Add(uint64(len(diced) - have))
		p.reorder.keep(p.reorder.room[:copy(p.reorder.room, diced)])
	}
}
