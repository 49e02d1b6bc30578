package workload

import (
	"sync"
	"time"
)

var epoch = time.Now()

// Now reads the monotonic clock. It is never 0.
func Now() time.Duration { return time.Since(epoch) + 1 }

// ClockStep returns the smallest difference that Now can show: tens of
// nanoseconds on most hosts, and half a millisecond or more on Windows.
func ClockStep() time.Duration { return clockStep() }

var clockStep = sync.OnceValue(func() time.Duration {
	step := time.Hour
	for range 3 {
		before, after := Now(), Now()
		for after == before {
			after = Now()
		}
		step = min(step, after-before)
	}
	return step
})
