//go:build explore

package lockstest

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/explore"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/locks/hw"
)

// A script has a word for each thread, and a letter for each attempt on the lock.
// L is Lock and T is TryLock. H is Lock, then waiting until the others have queued, and
// then a TryLock that must fail. A thread that starts with N makes its own handle.
// R is RLock, Y is TryRLock, and S is RLock and then waiting until the others have gone as far as they can.
type script string

type boundedScript struct {
	script      script
	preemptions int
}

var exhaustiveScripts = []boundedScript{
	{"HTL", 0},
	{"HL-L", 3},
	{"LL-L", 3},
	{"LL-LL", 3},
	{"LLT-TL", 3},
	{"NL-NT", 2},
	{"H-L-L", 2},
	{"L-L-L", 2},
	{"LL-L-T", 2},
	{"LL-L-L", 2},
}

var randomScripts = []script{
	"LLL-LTL-LLL-TLL",
	"LHLLTL-LLTLLL-TLLLTL-LLLTLL",
	"HLTL-LLTL-NLLTL-NTLLL-LTLL-LLLT",
	"HLT-LTL-LLL-TLL-LLT-LTL-LLL-TLL",
}

// These are for reader-writer locks, besides the others.
var (
	exhaustiveReadScripts = []boundedScript{
		{"YY-RY", 2}, {"LL-R", 3}, {"RR-L", 3}, {"RL-LR", 3}, {"RYT-TRY", 2},
		{"SR-RR-L", 2}, {"S-RL-Y", 2}, {"R-L-L", 2}, {"H-R-R", 1},
	}
	randomReadScripts = []script{"SRRL-RRRR-RYRL-RRTR", "SRLSRR-RRRLRR-YRRTRL-RRYRRR", "HRRS-RRLR-RYRR-NRRL-LRRY-RRTR"}
)

const randomSchedules = 1500

// effortFor returns how many steps the deep search of a script may take. Two threads get the most,
// because there each further preemption costs the least.
func (sc script) effortFor(s subject) int {
	// To the explorer, all policies but Park are the same pause. So one of them is enough.
	if s.wait != locks.Park && s.wait != waitsOf(s.kind)[0] {
		return 0
	}
	if strings.Count(string(sc), "-") == 1 {
		return 1_500_000
	}
	return 200_000
}

// Explore is documented in the normal build.
func Explore(t *testing.T, kind locks.Kind) {
	t.Helper()
	if !t.Run("alone", func(t *testing.T) { explore.Check(t, alone(kind)) }) {
		return
	}
	exhaustive, random := exhaustiveScripts, randomScripts
	if kind.Readers {
		exhaustive, random = slices.Concat(exhaustive, exhaustiveReadScripts), slices.Concat(random, randomReadScripts)
	}
	for _, wait := range waitsOf(kind) {
		// Tickets overflow on the way.
		s := subject{kind: kind, wait: wait, firstTicket: math.MaxUint64}
		for _, e := range exhaustive {
			t.Run(fmt.Sprintf("%s/%s", wait, e.script), func(t *testing.T) {
				explore.Check(t, explore.Scenario{
					Preemptions: e.preemptions, Delays: 1, Spurious: 1, Growth: 1, PlainData: true,
					Effort: e.script.effortFor(s), Build: e.script.on(s),
				})
			})
		}
		s.firstTicket -= 5
		for _, script := range random {
			t.Run(fmt.Sprintf("%s/random-%s", wait, script), func(t *testing.T) {
				explore.Sample(t, randomSchedules, explore.Scenario{Build: script.on(s)})
			})
		}
	}
}

// alone refuses a lock that would pass unseen, or block the explorer's one real thread.
func alone(kind locks.Kind) explore.Scenario {
	return explore.Scenario{Build: func(r *explore.Run) func() error {
		handles, err := subject{kind: kind}.handles(1)
		if err != nil {
			return func() error { return err }
		}
		r.Go(func() {
			call := r.Observe(handles[0].Lock)
			if handles[0].Unlock(); call.Operations == 0 {
				r.Failf("the explorer cannot see %s: keep its shared state in the types of locks/hw, and not in those of sync or sync/atomic", kind.Name)
			}
		})
		return nil
	}}
}

// A contest is one run of a script.
type contest struct {
	run  *explore.Run
	kind locks.Kind
	// guarded is written by each holder, so that a lock that fails to order them shows as a data race.
	guarded hw.Cell[int]
	taken   bool
	readers int
	// onlyReads says that no thread of the script writes, so that TryRLock has no reason to fail.
	onlyReads bool
}

func (sc script) on(s subject) func(*explore.Run) func() error {
	words := strings.Split(string(sc), "-")
	return func(r *explore.Run) func() error {
		lock, err := s.build(len(words))
		if err != nil {
			return func() error { return err }
		}
		c := &contest{run: r, kind: s.kind, onlyReads: !strings.ContainsAny(string(sc), "LTH")}
		handles, errs := make([]locks.Handle, len(words)), make([]error, len(words))
		for i, word := range words {
			word, late := strings.CutPrefix(word, "N")
			if !late {
				handles[i], errs[i] = lock.NewHandle()
			}
			r.Go(func() {
				if late {
					handles[i], errs[i] = lock.NewHandle()
				}
				for k := 0; k < len(word) && errs[i] == nil; k++ {
					if strings.IndexByte("RYS", word[k]) < 0 {
						c.attempt(handles[i], word[k])
					} else {
						c.read(handles[i], word[k])
					}
				}
			})
		}
		return func() error {
			if err := errors.Join(errs...); err != nil {
				return err
			}
			return s.expectFree(handles)
		}
	}
}

func (c *contest) attempt(h locks.Handle, letter byte) {
	var (
		call explore.Call
		took = true
	)
	if letter == 'T' && !c.kind.NoTryLock {
		call, took = c.tryLock(h)
	} else {
		call = c.run.Observe(h.Lock)
	}
	switch {
	case !took:
		return
	case c.taken || c.readers > 0:
		c.run.Failf("exclusion: two threads hold the lock")
	case c.kind.FIFO && len(call.Passed) > 0:
		c.run.Failf("FIFO: a thread got the lock ahead of one that was already waiting")
	}
	c.taken = true
	c.guarded.Set(1)
	if letter == 'H' {
		c.run.Settle()
		if _, again := c.tryLock(h); again {
			c.run.Failf("exclusion: TryLock took a held lock")
		}
	}
	c.taken = false
	h.Unlock()
}

func (c *contest) tryLock(h locks.Handle) (call explore.Call, took bool) {
	if c.kind.NoTryLock {
		return call, false
	}
	if call = c.run.Observe(func() { took = h.TryLock() }); call.Waited {
		c.run.Failf("TryLock waited")
	}
	return call, took
}

// read is not observed, as readers are not in the writers' order.
func (c *contest) read(handle locks.Handle, letter byte) {
	h, ok := handle.(locks.RWHandle)
	if !ok {
		c.run.Failf("%v", errNoReaders)
	}
	took := true
	if letter != 'Y' {
		h.RLock()
	} else if c.run.Observe(func() { took = h.TryRLock() }).Waited {
		c.run.Failf("TryRLock waited")
	}
	if !took && c.onlyReads {
		c.run.Failf("TryRLock failed although there is no writer")
	}
	if !took {
		return
	}
	if c.readers++; c.taken {
		c.run.Failf("exclusion: a reader is in beside a writer")
	}
	if c.guarded.Get(); letter == 'S' {
		c.run.Settle()
	}
	c.readers--
	h.RUnlock()
}
