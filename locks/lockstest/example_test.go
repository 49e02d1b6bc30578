package lockstest_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/locks/hw"
	"github.com/locklab/locklab/locks/lockstest"
)

// A swapLock has no TryLock, so the checks of one are left out.
type swapLock struct{ word hw.Uint32 }

func (l *swapLock) Lock() {
	for failures := 0; l.word.Swap(1) != 0; failures++ {
		locks.Yield.Relax(failures)
	}
}

func (l *swapLock) Unlock() { l.word.StoreRelease(0) }

var swapKind = locks.FromLocker("swap", func() sync.Locker { return new(swapLock) })

func TestSwapLock(t *testing.T) { lockstest.Run(t, swapKind) }

func TestExploreSwapLock(t *testing.T) { lockstest.Explore(t, swapKind) }

// The two tests above are all that a lock needs. The second runs under go test -tags explore.
func Example() {
	fmt.Println(swapKind.Name, swapKind.NoTryLock)
	// Output: swap true
}
