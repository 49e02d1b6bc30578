package deque

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/strategies/internal/runtest"
)

func TestABPIsFullAtItsCapacity(t *testing.T) {
	d, _ := New[int]("abp", Options{Capacity: 3})
	thief, _ := d.NewThief()
	for round := range 2 {
		for i := range 3 {
			if err := d.Push(i); err != nil {
				t.Fatalf("round %d, item %d: %v", round, i, err)
			}
		}
		if err := d.Push(3); !errors.Is(err, ErrFull) || d.Len() != 3 {
			t.Fatalf("the fourth push gave %v, and left %d items", err, d.Len())
		}
		for range 3 {
			thief.Steal()
		}
	}
}

func TestTryLockGrowsAndShrinks(t *testing.T) {
	d, _ := New[int]("trylock", Options{Capacity: 4})
	for i := range 1000 {
		_ = d.Push(i)
	}
	grown := len(d.(*TryLock[int]).items)
	for range 1000 {
		d.Pop()
	}
	if shrunk := len(d.(*TryLock[int]).items); grown != 1024 || shrunk != 4 {
		t.Errorf("grew to %d, and shrank to %d", grown, shrunk)
	}
}

func TestTryLockThiefRetriesWhileTheOwnerStillPops(t *testing.T) {
	lock, _ := locks.New("tas", locks.Options{})
	d, _ := New[int]("trylock", Options{Lock: lock})
	thief, _ := d.NewThief()
	rival, _ := lock.NewHandle()
	_ = d.Push(7)
	rival.Lock()
	if _, outcome := thief.Steal(); outcome != Retry {
		t.Errorf("the steal's outcome is %d", outcome)
	}
	if got, ok := d.Pop(); got != 7 || !ok {
		t.Errorf("popped %d, %t", got, ok)
	}
}

func TestNoAllocationOnceGrown(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	for _, s := range subjects() {
		d, all := s.open()
		buf := make([]item, 8)
		if n := testing.AllocsPerRun(10, func() {
			for i := range 40 {
				_ = d.Push(itemOf(i))
			}
			all[0].Steal()
			all[1].StealHalf(buf)
			for range 40 {
				d.Pop()
			}
		}); n != 0 {
			t.Errorf("%s: %v allocations", s.name, n)
		}
	}
}

func TestAnEmptyDequeKeepsNoItem(t *testing.T) {
	for _, kind := range Kinds() {
		// The owner takes the last item in one case, and a thief in the other. Several rounds wrap the array.
		for _, ownersShare := range []int{0, 1, 5} {
			var buffers runtest.Buffers
			d, _ := New[*runtest.Buffer](kind.Name, Options{Capacity: 32})
			thief, _ := d.NewThief()
			for _, items := range []int{32, 20, 7} {
				for range items {
					if err := d.Push(buffers.New()); err != nil {
						t.Fatal(err)
					}
				}
				for d.Len() > ownersShare {
					thief.Steal()
				}
				for range ownersShare {
					d.Pop()
				}
			}
			if _, found := d.Pop(); found {
				t.Errorf("%s is not empty", kind.Name)
			}
			buffers.RequireFreed(t, "in an empty "+kind.Name)
			runtime.KeepAlive(thief)
		}
	}
}

func TestNewRefusesBadInput(t *testing.T) {
	if _, err := New[int]("fifo", Options{}); err == nil || !strings.Contains(err.Error(), "locked, trylock") {
		t.Errorf("got %v", err)
	}
	if _, err := New[int]("abp", Options{Capacity: -1}); err == nil {
		t.Error("a negative capacity was accepted")
	}
	lock, _ := locks.New("anderson", locks.Options{Slots: 1})
	d, _ := New[int]("locked", Options{Lock: lock})
	if _, err := d.NewThief(); !errors.Is(err, locks.ErrTooManyHandles) {
		t.Errorf("got %v", err)
	}
}

func Example() {
	d, err := New[string]("chaselev", Options{})
	if err != nil {
		panic(err)
	}
	thief, _ := d.NewThief() // for another goroutine
	for _, task := range []string{"oldest", "middle", "newest"} {
		_ = d.Push(task) // Only abp can be full.
	}
	popped, _ := d.Pop()
	stolen, _ := thief.Steal()
	fmt.Println(popped, stolen)
	// Output: newest oldest
}

// BenchmarkOwner times a push and a pop on top of so many items, beside an idle tas lock.
func BenchmarkOwner(b *testing.B) {
	options := func() Options {
		lock, _ := locks.New("tas", locks.Options{})
		return Options{Lock: lock}
	}
	b.Run("deque=none", func(b *testing.B) {
		h, _ := options().Lock.NewHandle()
		for range b.N {
			h.Lock()
			h.Unlock() //nolint:staticcheck // The empty section is what is timed.
		}
	})
	for _, kind := range Kinds() {
		for _, below := range []int{0, 8} {
			d, _ := New[int](kind.Name, options())
			for i := range below {
				_ = d.Push(i)
			}
			name := fmt.Sprintf("deque=%s/below=%d/call=", kind.Name, below)
			b.Run(name+"interface", func(b *testing.B) {
				for i := range b.N {
					_ = d.Push(i)
					d.Pop()
				}
			})
			switch d := d.(type) {
			case *Locked[int]:
				b.Run(name+"direct", func(b *testing.B) {
					for i := range b.N {
						_ = d.Push(i)
						d.Pop()
					}
				})
			case *ChaseLev[int]:
				b.Run(name+"direct", func(b *testing.B) {
					for i := range b.N {
						_ = d.Push(i)
						d.Pop()
					}
				})
			}
		}
	}
}
