package locks

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/locklab/locklab/internal/names"
)

// A Kind describes one lock algorithm.
type Kind struct {
	Name    string
	Summary string
	// FIFO promises that waiters get the lock in the order they arrived.
	FIFO bool
	// Spins says that the lock follows [Options.Wait].
	Spins bool
	// BacksOff says that the lock follows the back-off bounds in [Options].
	BacksOff bool
	// NoTryLock says that its handles' TryLock must not be called. The lab then leaves it out wherever one is needed.
	NoTryLock bool
	// New builds a lock.
	New func(Options) (Lock, error)
}

var kinds = []Kind{
	{Name: "tas", Summary: "test-and-set", Spins: true, New: checked(newTAS)},
	{Name: "ttas", Summary: "test-and-test-and-set", Spins: true, New: checked(newTTAS)},
	{Name: "backoff", Summary: "test-and-set that sleeps a random, doubling time", BacksOff: true, New: checked(newBackoff)},
	{Name: "mutex", Summary: "Go's sync.Mutex", New: checked(newMutex)},
	{Name: "futex", Summary: "three-state futex mutex, like pthread's", New: checked(newFutex)},
	{Name: "ticket", Summary: "ticket lock: all waiters watch one word", FIFO: true, Spins: true, New: checked(newTicket)},
	{Name: "anderson", Summary: "array queue lock: a padded slot per waiter", FIFO: true, Spins: true, New: checked(newAnderson)},
	{Name: "clh", Summary: "queue lock: a waiter watches its predecessor's node", FIFO: true, Spins: true, New: checked(newCLH)},
	{Name: "mcs", Summary: "queue lock: a waiter watches its own node", FIFO: true, Spins: true, New: checked(newMCS)},
	{Name: "adaptive", Summary: "test-and-set with a sleeping queue behind it: a drop-in for sync.Mutex", New: checked(newAdaptive)},
}

// checked lets a constructor assume complete and valid options.
func checked(build func(Options) Lock) func(Options) (Lock, error) {
	return func(o Options) (Lock, error) {
		o, err := o.withDefaults()
		if err != nil {
			return nil, err
		}
		return build(o), nil
	}
}

var kindsMu sync.Mutex

func kindName(k Kind) string { return k.Name }

// Kinds returns every lock algorithm: this package's, and then those that were registered.
func Kinds() []Kind {
	kindsMu.Lock()
	defer kindsMu.Unlock()
	return slices.Clone(kinds)
}

// Register adds a lock algorithm, so that [New], the schedulers and the runtimes can build it by name.
func Register(kind Kind) error {
	kindsMu.Lock()
	defer kindsMu.Unlock()
	// In a list of locks, these three names mean something else.
	err := names.CheckNew(kind.Name, append(names.Of(kinds, kindName), "all", "serial", "atomic")...)
	if err == nil && kind.New == nil {
		err = errors.New("it has no New: give a function that builds the lock")
	}
	if err != nil {
		return fmt.Errorf("lock %q: %w", kind.Name, err)
	}
	kinds = append(kinds, kind)
	return nil
}

// Find returns the algorithm with the given name, in any letter case.
func Find(name string) (Kind, error) {
	return names.Find("lock", Kinds(), name, kindName)
}

// New builds the lock with the given name.
func New(name string, o Options) (Lock, error) {
	kind, err := Find(name)
	if err != nil {
		return nil, err
	}
	return kind.New(o)
}
