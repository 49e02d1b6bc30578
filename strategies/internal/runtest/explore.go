//go:build explore

package runtest

import (
	"github.com/locklab/locklab/internal/explore"
	"github.com/locklab/locklab/locks/hw"
)

// A Manual is a runtime whose caller runs its workers.
type Manual interface {
	Serve(worker int)
	Close()
}

// Start makes a thread of each worker. Worker 0 calls lead, and then closes the runtime.
func Start(r *explore.Run, m Manual, workers int, lead func()) {
	r.Go(func() {
		lead()
		m.Close()
	})
	for worker := 1; worker < workers; worker++ {
		r.Go(func() { m.Serve(worker) })
	}
}

// A Meeting holds threads until two have come. So tasks that meet can end only if two workers run them at once.
type Meeting struct{ arrived hw.Uint32 }

// Meet waits for the other thread.
func (m *Meeting) Meet() {
	if m.arrived.CompareAndSwap(0, 1) {
		for m.arrived.Load() == 1 {
			m.arrived.Wait(1)
		}
		return
	}
	m.arrived.Store(2)
	m.arrived.WakeAll()
}

// RequirePanic fails the schedule unless run panics for a task that panicked with value.
func RequirePanic(r *explore.Run, value string, run func()) {
	if p := PanicOf(run); p == nil || p.Value != value {
		r.Failf("a task's panic arrived as %v", p)
	}
}
