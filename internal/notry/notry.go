// Package notry lets a sync.Locker with no TryLock stand as a lock's handle.
package notry

import "sync"

// A Handle wraps such a locker.
type Handle struct{ sync.Locker }

// TryLock panics. The lab leaves the lock out of whatever would call it.
func (Handle) TryLock() bool { panic("locks: this lock has no TryLock") }

// Unwrap returns the locker inside a [Handle], and any other as it is. A timed loop
// uses it, so that such a lock does not pay for a call that the others are spared.
func Unwrap(l sync.Locker) sync.Locker {
	if h, ok := l.(Handle); ok {
		return h.Locker
	}
	return l
}
