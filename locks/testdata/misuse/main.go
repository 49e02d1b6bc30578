// Command misuse makes one mistake with one lock, for a test to see how Go reports it.
package main

import (
	"os"
	"sync"
	"time"

	"github.com/locklab/locklab/locks"
)

type locker interface {
	sync.Locker
	TryLock() bool
}

func main() {
	mu := map[string]locker{"mutex": new(sync.Mutex), "adaptive": new(locks.Adaptive)}[os.Args[1]]
	switch os.Args[2] {
	case "self-deadlock":
		mu.Lock()
		mu.Lock()
	case "unlock-free":
		defer func() { _ = recover() }()
		mu.Unlock()
	case "race-past-trylock":
		shared := 0
		go func() {
			shared = 1
			mu.Lock()
		}()
		for time.Sleep(100 * time.Millisecond); mu.TryLock(); time.Sleep(100 * time.Millisecond) {
			mu.Unlock()
		}
		println(shared)
	}
}
