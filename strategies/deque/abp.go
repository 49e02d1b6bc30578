package deque

import (
	"github.com/locklab/locklab/locks/hw"
)

// ABP is the bounded lock-free deque of Arora, Blumofe and Plaxton ("Thread
// Scheduling for Multiprogrammed Multiprocessors", 1998).
//
// Invariant: the items lie from top's index up to bottom, and the item at top
// goes to whoever swaps top away from it. The array is not circular: room taken
// from the top comes back only when the deque empties and the owner resets both
// ends to 0. Each reset changes top's stamp, so a thief that read top before it
// fails its swap.
type ABP[T any] struct {
	_      hw.Pad
	items  []hw.Cell[T]
	_      hw.Pad
	bottom hw.Uint64 // written by the owner
	_      hw.Pad
	top    hw.Uint64 // the stamp in the high half, the index in the low
	_      hw.Pad
}

const indexMask = 1<<32 - 1

// restamped is top after a reset: index 0 and the next stamp.
func restamped(top uint64) uint64 { return (top | indexMask) + 1 }

// NewABP returns an empty deque.
func NewABP[T any](o Options) (*ABP[T], error) {
	capacity, err := o.resolve()
	if err != nil {
		return nil, err
	}
	return &ABP[T]{items: newCells[T](capacity)}, nil
}

// Len implements [Deque].
func (d *ABP[T]) Len() int { return max(between(d.top.Load()&indexMask, d.bottom.Load()), 0) }

// Push implements [Deque].
func (d *ABP[T]) Push(item T) error {
	bottom := d.bottom.Load()
	if bottom == uint64(len(d.items)) {
		top := d.top.Load()
		if top&indexMask != bottom {
			return ErrFull
		}
		// Thieves have taken everything.
		d.bottom.StoreRelease(0)
		d.top.StoreRelease(restamped(top))
		d.sweep(bottom)
		bottom = 0
	}
	d.items[bottom].Set(item)
	d.bottom.StoreRelease(bottom + 1)
	return nil
}

// Pop implements [Deque].
func (d *ABP[T]) Pop() (item T, found bool) {
	var none T
	last := d.bottom.Load()
	if last == 0 {
		return none, false
	}
	last--
	d.bottom.Store(last)
	item = d.items[last].Get()
	top := d.top.Load()
	if top&indexMask < last {
		d.items[last].Set(none)
		return item, true
	}
	// This is the last item, or a thief has taken it. Either way the deque is now empty, and both ends go back to 0.
	d.bottom.StoreRelease(0)
	found = top&indexMask == last && d.top.CompareAndSwap(top, restamped(top))
	if !found {
		d.top.StoreRelease(restamped(top))
		item = none
	}
	d.sweep(last + 1)
	return item, found
}

// sweep empties the cells below end, so that the collector can free the items that were stolen from them.
// All of those items must have been taken, so that a thief that still reads a cell will fail its swap.
func (d *ABP[T]) sweep(end uint64) {
	var none T
	for i := range d.items[:end] {
		d.items[i].Set(none)
	}
}

// NewThief implements [Deque].
func (d *ABP[T]) NewThief() (Thief[T], error) { return d, nil }

// Steal implements [Thief].
func (d *ABP[T]) Steal() (none T, _ Outcome) {
	top := d.top.Load()
	if d.bottom.Load() <= top&indexMask {
		return none, Empty
	}
	item := d.items[top&indexMask].Peek()
	if !d.top.CompareAndSwap(top, top+1) {
		return none, Retry
	}
	return item, Success
}

// StealHalf implements [Thief].
func (d *ABP[T]) StealHalf(buf []T) (int, Outcome) { return stealEach(d, d.Len(), buf) }
