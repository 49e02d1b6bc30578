package lab_test

import (
	"sync"

	"github.com/locklab/locklab/lab"
)

// A tokenLock is a lock made of a channel.
type tokenLock chan struct{}

func (l tokenLock) Lock()   { l <- struct{}{} }
func (l tokenLock) Unlock() { <-l }

// This is the whole of a main function. Then: go run . counter --lock token,mutex
func ExampleMain() {
	lab.Main(lab.WithLocker("token", func() sync.Locker { return make(tokenLock, 1) }))
}
