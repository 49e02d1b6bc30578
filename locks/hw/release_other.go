//go:build (!amd64 || !gc || race || purego) && !explore

package hw

// On arm64 sync/atomic stores with STLR, which is the release store. Elsewhere
// it is at least as strong, and it is the only kind the race detector sees.

// StoreRelease sets the word after all earlier reads and writes.
func (w *Uint32) StoreRelease(x uint32) { w.v.Store(x) }

// StoreRelease sets the word after all earlier reads and writes.
func (w *Uint64) StoreRelease(x uint64) { w.v.Store(x) }

// StoreRelease sets the pointer after all earlier reads and writes.
func (p *Pointer[T]) StoreRelease(x *T) { p.v.Store(x) }

// ClearLowByte zeroes the word's lowest eight bits after all earlier reads and writes, and leaves the others alone.
// Go has no atomic store of a byte, so here it is an atomic operation on the whole word.
func (w *Uint32) ClearLowByte() { w.v.And(^uint32(0xff)) }
