//go:build gc && !race && !purego && !explore

package hw

import "unsafe"

// On amd64 sync/atomic stores with XCHG, a full fence that doubles the cost of
// an idle lock. The processor already gives every aligned MOV release
// semantics, and the gc compiler threads loads and stores through one memory
// state, so it moves none of them past a store. A plain store is therefore a
// true release store; TestReleaseStorePublishes watches over that.
//
// Unsafe: the casts reach the value inside a sync/atomic type, which is its
// only field of non-zero size.

// StoreRelease sets the word after all earlier reads and writes.
func (w *Uint32) StoreRelease(x uint32) { *(*uint32)(unsafe.Pointer(&w.v)) = x }

// StoreRelease sets the word after all earlier reads and writes.
func (w *Uint64) StoreRelease(x uint64) { *(*uint64)(unsafe.Pointer(&w.v)) = x }

// StoreRelease sets the pointer after all earlier reads and writes.
func (p *Pointer[T]) StoreRelease(x *T) { *(**T)(unsafe.Pointer(&p.v)) = x }

// ClearLowByte zeroes the word's lowest eight bits after all earlier reads and writes, and leaves the others alone.
// Like StoreRelease, it may be delayed past later loads. Here it is a plain store of one byte.
func (w *Uint32) ClearLowByte() { *(*uint8)(unsafe.Pointer(&w.v)) = 0 }
