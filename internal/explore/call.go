//go:build explore

package explore

// A Call is what the explorer saw of one function call.
type Call struct {
	// Operations counts its uses of hw.
	Operations int
	// Waited says that it paused or slept.
	Waited bool
	// Overtook says that it ended before another observed call that was already waiting when it began.
	Overtook bool

	ahead []*Call
	ended bool
}

// Observe calls f, from one of the run's threads.
func (r *Run) Observe(f func()) Call {
	t, c := r.current, new(Call)
	t.call = c
	f()
	t.call, c.ended = nil, true
	for _, other := range c.ahead {
		c.Overtook = c.Overtook || !other.ended
	}
	return *c
}

// Delaying reports whether the calling thread has made a store that the others cannot see yet.
func (r *Run) Delaying() bool { return r.current != nil && len(r.current.delayed) > 0 }

// countInCall notes an operation. A call begins with its first one.
func (r *Run) countInCall(t *thread) {
	if t.call == nil {
		return
	}
	if t.call.Operations++; t.call.Operations > 1 {
		return
	}
	for _, other := range r.threads {
		if other.call != nil && other.call.Waited {
			t.call.ahead = append(t.call.ahead, other.call)
			t.remember(uint64(other.index))
		}
	}
}

func (t *thread) noteWait() {
	if t.call != nil {
		t.call.Waited = true
	}
}
