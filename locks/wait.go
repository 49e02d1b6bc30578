package locks

import (
	"fmt"

	"github.com/locklab/locklab/internal/names"
	"github.com/locklab/locklab/locks/hw"
)

// Wait is a wait policy: what a thread does between two checks of a busy lock.
type Wait uint8

// The wait policies.
const (
	// Spin keeps the CPU. It hands over fastest, and collapses when threads outnumber CPUs.
	Spin Wait = iota
	// Yield offers the CPU to another thread after each check.
	Yield
	// Park sleeps until woken, and first spins briefly if that has lately paid. Unlocking costs a full fence.
	Park
	// Gosched offers the thread to another goroutine after each check, as most spin locks in Go programs do.
	// It is slow for a goroutine that is locked to its thread, because each offer then takes two thread switches.
	Gosched
)

// yieldsPerGosched bounds how long yielding keeps other goroutines off this thread.
const yieldsPerGosched = 1024

// Waits returns every wait policy.
func Waits() []Wait { return []Wait{Spin, Yield, Park, Gosched} }

// ParseWait returns the policy with the given name, in any letter case.
func ParseWait(name string) (Wait, error) {
	return names.Find("wait policy", Waits(), name, Wait.String)
}

func (w Wait) String() string {
	switch w {
	case Spin:
		return "spin"
	case Yield:
		return "yield"
	case Park:
		return "park"
	case Gosched:
		return "gosched"
	}
	return fmt.Sprintf("Wait(%d)", uint8(w))
}

// Relax passes the time between two checks of a busy lock, and is how a lock of your own should wait:
//
//	for failures := 0; !l.TryLock(); failures++ {
//		l.wait.Relax(failures)
//	}
//
// It never sleeps, since nobody would wake it. Under Park it spins, so a lock that waits
// only by Relax should leave Park out of [Kind.Waits]. A queue lock can park with a [Waiter].
//
// It must stay a real call. Go cannot interrupt assembly or a system call, where
// a spinner spends its time, so this function's stack check is what lets the
// scheduler and the collector stop one.
//
//go:noinline
func (w Wait) Relax(failures int) {
	switch {
	case w == Spin || w == Park:
		hw.Pause()
	case w == Gosched || failures%yieldsPerGosched == yieldsPerGosched-1:
		hw.Gosched()
	default:
		hw.Yield()
	}
}
