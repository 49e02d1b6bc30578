//go:build explore

package hw

import (
	"runtime"
	"sync/atomic"
	"time"
	"unsafe"
)

// An Op is a kind of operation.
type Op uint8

// The operations. Those from OpStore to OpAdd are full fences.
const (
	OpLoad Op = iota
	OpRelease
	OpStore
	OpSwap
	OpCompareAndSwap
	OpAdd
	// OpCell comes just before a cell is read or written.
	OpCell
	OpPause
	OpSleep
	OpWait
	OpWakeOne
	OpWakeAll
	// The rest are questions to the machine. OpLimit has the normal value as Old, and the least as New.
	OpLimit
	OpClock
	// OpWasDelayed is answered with 1 if a store to the word has ever been delayed.
	OpWasDelayed
)

// A Value is what a word or a pointer holds.
type Value struct {
	Number  uint64
	Pointer unsafe.Pointer
}

// An Access is one operation. Unsafe: a machine knows a word by its address.
type Access struct {
	Op       Op
	Address  unsafe.Pointer
	Old, New Value
	width    width
	// kept has the bits of the word that a store leaves as they are.
	kept uint64
	// For OpCell, these say what no other thread may race with. A Peek sets neither.
	Reads, Writes bool
}

type width uint8

const (
	narrow width = iota
	wide
	pointer
)

// A Machine decides when each operation takes effect.
type Machine interface {
	// Do returns what the word held before.
	Do(Access) Value
}

// Current is the machine in charge, which must run one thread at a time. With none, operations are real.
var Current Machine

// SpinsBeforeSleep is a variable here, so that an explorer can reach the code that sleeps.
var SpinsBeforeSleep = 200

func do(a Access) Value {
	if Current != nil {
		return Current.Do(a)
	}
	return a.Perform()
}

// Perform carries an access out on real memory, and returns what the word held before.
func (a Access) Perform() Value {
	switch {
	case a.Op == OpLimit:
		return a.Old
	case a.Op == OpClock:
		return Value{Number: uint64(realTime())}
	case a.Op >= OpCell:
		runtime.Gosched() // All waits may end early.
		return Value{}
	}
	for {
		old, next := a.Peek(), a.New
		switch {
		case a.Op == OpLoad, a.Op == OpCompareAndSwap && old != a.Old:
			return old
		case a.Op == OpAdd:
			next.Number += old.Number
		default:
			next = a.Over(old)
		}
		if a.exchange(old, next) {
			return old
		}
	}
}

// Partial reports whether a store writes only a part of its word.
func (a Access) Partial() bool { return a.kept != 0 }

// Over returns what a word that held old holds after this store.
func (a Access) Over(old Value) Value {
	stored := a.New
	stored.Number |= old.Number & a.kept
	return stored
}

// Peek returns what the word holds in real memory.
func (a Access) Peek() Value {
	switch a.width {
	case narrow:
		return Value{Number: uint64(atomic.LoadUint32((*uint32)(a.Address)))}
	case wide:
		return Value{Number: atomic.LoadUint64((*uint64)(a.Address))}
	}
	return Value{Pointer: atomic.LoadPointer((*unsafe.Pointer)(a.Address))}
}

func (a Access) exchange(old, next Value) bool {
	switch a.width {
	case narrow:
		return atomic.CompareAndSwapUint32((*uint32)(a.Address), uint32(old.Number), uint32(next.Number))
	case wide:
		return atomic.CompareAndSwapUint64((*uint64)(a.Address), old.Number, next.Number)
	}
	return atomic.CompareAndSwapPointer((*unsafe.Pointer)(a.Address), old.Pointer, next.Pointer)
}

// Pause is a lap of a spin loop.
func Pause() { do(Access{Op: OpPause}) }

// pauseFor is a lap that ends by itself. It passes d as the new value.
func pauseFor(d time.Duration) { do(Access{Op: OpPause, New: Value{Number: uint64(d)}}) }

// Yield is a lap of a spin loop too, as long as a system call.
func Yield() { pauseFor(300 * time.Nanosecond) }

// Gosched is a lap of a spin loop too, as long as a pass through Go's scheduler.
func Gosched() { pauseFor(150 * time.Nanosecond) }

// Sleep passes d as the new value.
func Sleep(d time.Duration) { do(Access{Op: OpSleep, New: Value{Number: uint64(d)}}) }
