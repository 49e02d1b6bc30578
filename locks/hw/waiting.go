//go:build !explore

package hw

import (
	"runtime"
	"sync"
	"time"
)

// SpinsBeforeSleep is a number of pauses that takes microseconds on some CPUs, and far less on others.
// [Pauses] gives a number that takes the same time on all.
const SpinsBeforeSleep = 200

// Limit returns normal, as a constant. Write each threshold through it, such as how long to
// spin: an explorer then uses least or a little more, and so reaches the code behind the threshold.
func Limit(normal, least int) int { return normal } //nolint:revive // The name documents what the explore build uses.

// Now reads the monotonic clock.
func Now() time.Duration { return realTime() }

// Relax is so many calls of [Pause].
func Relax(pauses int) {
	for range pauses {
		Pause()
	}
}

// Gosched offers the thread to another goroutine. It is runtime.Gosched in a form that an explorer can see.
func Gosched() { runtime.Gosched() }

// A Pool recycles queue nodes.
type Pool[T any] struct{ pool sync.Pool }

// Get returns a node that was put back, or nil.
func (p *Pool[T]) Get() *T {
	node, _ := p.pool.Get().(*T)
	return node
}

// Put takes a node back.
func (p *Pool[T]) Put(node *T) { p.pool.Put(node) }
