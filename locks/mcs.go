package locks

import "github.com/locklab/locklab/locks/hw"

// mcs is the list-based queue lock (Mellor-Crummey and Scott, "Algorithms for
// Scalable Synchronization on Shared-Memory Multiprocessors", 1991).
//
// Invariant: tail is nil when the lock is free, and otherwise the newest node of
// a list whose oldest node belongs to the holder. Each waiter watches its own
// node. A release with no successor costs a second atomic operation.
type mcs struct {
	wait Wait
	_    hw.Pad
	tail hw.Pointer[mcsHandle]
	_    hw.Pad
}

// mcsHandle is also the queue node. Outside the queue its successor is nil.
type mcsHandle struct {
	_         hw.Pad
	tail      *hw.Pointer[mcsHandle]
	wait      Wait
	_         hw.Pad
	turn      hw.Uint32             // freed by the predecessor
	successor hw.Pointer[mcsHandle] // set by the successor
	_         hw.Pad
}

func newMCS(o Options) Lock { return &mcs{wait: o.Wait} }

func (l *mcs) NewHandle() (Handle, error) { return &mcsHandle{tail: &l.tail, wait: l.wait}, nil }

func (h *mcsHandle) Lock() {
	if predecessor := h.tail.Swap(h); predecessor != nil {
		h.turn.StoreRelease(held)
		predecessor.successor.StoreRelease(h)
		h.wait.awaitFree(&h.turn)
	}
}

func (h *mcsHandle) TryLock() bool { return h.tail.CompareAndSwap(nil, h) }

func (h *mcsHandle) Unlock() {
	successor := h.successor.Load()
	if successor == nil {
		if h.tail.CompareAndSwap(h, nil) {
			return
		}
		successor = h.awaitSuccessor()
	}
	h.successor.StoreRelease(nil)
	if h.wait == Park {
		releaseAndWake(&successor.turn)
	} else {
		successor.turn.StoreRelease(free)
	}
}

// awaitSuccessor waits for a thread that has swapped the tail to link itself in.
func (h *mcsHandle) awaitSuccessor() *mcsHandle {
	for failures := 0; ; failures++ {
		if successor := h.successor.Load(); successor != nil {
			return successor
		}
		if h.wait.sleepsAfter(failures) {
			// The successor lost its CPU two instructions short. Nobody would wake us, so yield.
			Yield.Relax(failures)
		} else {
			h.wait.Relax(failures)
		}
	}
}
