package runtest

import (
	"runtime"
	"sync"
	"testing"
	"weak"
)

// A Buffer stands for the data of a task. It is too large for Go to pack it together with other objects.
type Buffer [256]byte

// Buffers makes buffers, and can tell later whether anything still holds one. Any goroutine may use it.
type Buffers struct {
	mu   sync.Mutex
	made []weak.Pointer[Buffer]
}

// New returns a new buffer.
func (b *Buffers) New() *Buffer {
	b.mu.Lock()
	defer b.mu.Unlock()
	buffer := new(Buffer)
	b.made = append(b.made, weak.Make(buffer))
	return buffer
}

// RequireFreed fails the test if no buffer was made, or if any is still reachable. when names the moment.
func (b *Buffers) RequireFreed(t *testing.T, when string) {
	t.Helper()
	// A goroutine that is just ending may still hold a buffer during one collection.
	const tries = 20
	alive := len(b.made)
	for try := 0; try < tries && alive > 0; try++ {
		runtime.GC()
		alive = 0
		for _, buffer := range b.made {
			if buffer.Value() != nil {
				alive++
			}
		}
	}
	if alive > 0 || len(b.made) == 0 {
		t.Errorf("%s, %d of %d buffers are still reachable", when, alive, len(b.made))
	}
}
