//go:build explore

package locks

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/explore"
)

// A bound is a limit on how often a waiter may be passed, and the scenarios that hold a lock to it.
type bound struct {
	name string
	// A script has a word for each thread, in which L is Lock and R is RLock. With H the thread
	// takes the lock and keeps it until the others wait. A word that starts with 1 runs on NUMA node 1.
	// Every schedule of small is tried, and random ones of large.
	small, large string
	// leastLimits leaves out the spinning that comes before a thread queues.
	leastLimits bool
	// most is called once the explorer has chosen the schedule's limits.
	most func() int
	// counts reports whether an acquisition counts against the wait of another thread.
	counts func(waiter, taker contender, call explore.Call) bool
	// perThread applies the bound to each other thread apart.
	perThread bool
}

// A contender is one thread of a script.
type contender struct {
	index, node int
	letters     string
}

func (c contender) reads() bool { return strings.Contains(c.letters, "R") }

func exactly(n int) func() int { return func() int { return n } }

func passes(waiter, _ contender, call explore.Call) bool {
	return slices.Contains(call.Passed, waiter.index)
}

// boundsOf has an entry for each lock that states a fairness other than FIFO, which lockstest.Explore checks.
var boundsOf = map[string][]bound{
	"qspin": {{
		name: "fifo-once-queued", small: "HL-L-L", large: "HLL-LLL-LLL-LLL", leastLimits: true,
		most: exactly(0), counts: passes,
	}},
	"reciprocating": {{
		name: "passed-once-by-each", small: "H-LL-LL", large: "HLLL-LLLL-LLLL-LLLL", perThread: true,
		most: exactly(1), counts: passes,
	}},
	"cna": {{
		name: "run-in-one-node", small: "HH-1L-HH", large: "HHHHH-1LL-HHHHH-1LL-LLLLL",
		most: func() int { return int(mostPassesAside()) }, counts: passes,
	}},
	// Only a thread that is alone on its node is sure to have a global ticket once it waits.
	"cohort": {{
		name: "run-in-one-node", small: "HH-1L-HH", large: "HHHHH-1LL-HHHHH-LLLLL",
		most: func() int { return int(mostPassesInCohort()) },
		counts: func(waiter, taker contender, call explore.Call) bool {
			return waiter.node == 1 && passes(waiter, taker, call)
		},
	}},
	"phasefair": {{
		name: "a-reader-waits-for-one-writer", small: "LL-L-R", large: "HLL-LLL-RRR-RRR", most: exactly(1),
		counts: func(waiter, taker contender, call explore.Call) bool {
			return waiter.reads() && !taker.reads() && slices.Contains(call.LeftWaiting, waiter.index)
		},
	}, {
		name: "no-reader-passes-the-next-writer", small: "L-RR-R", large: "LLL-RRRR-RRRR-RRRR", most: exactly(0),
		counts: func(waiter, taker contender, call explore.Call) bool {
			return !waiter.reads() && passes(waiter, taker, call)
		},
	}},
	// These two state bounds that depend on time or on sleep, and have scenarios of their own.
	"adaptive":    nil,
	"adaptive-rw": nil,
}

const boundReached = "a waiter is passed as often as the bound allows"

// A boundedRun is one schedule of a script. It is also the lock's Locator.
type boundedRun struct {
	bound
	run        *explore.Run
	limit      int
	contenders []contender
	// suffered counts, for each thread's present wait, the acquisitions by each other thread.
	suffered [][]int
}

func (b *boundedRun) Node() int { return b.contenders[b.run.Thread()].node }

func (b bound) scenario(kind Kind, wait Wait, script string) explore.Scenario {
	s := explore.Scenario{Preemptions: 1, Effort: 200_000, LeastLimits: b.leastLimits}
	if b.most() > 0 {
		s.Goals = []string{boundReached} // Otherwise the script might be too small to break the bound.
	}
	s.Build = func(r *explore.Run) func() error {
		words := strings.Split(script, "-")
		run := &boundedRun{bound: b, run: r, limit: b.most()}
		lock, _ := kind.New(Options{Wait: wait, Locator: run})
		for index, word := range words {
			letters := strings.TrimPrefix(word, "1")
			c := contender{index: index, node: len(word) - len(letters), letters: letters}
			run.contenders = append(run.contenders, c)
			run.suffered = append(run.suffered, make([]int, len(words)))
			h, _ := lock.NewHandle()
			r.Go(func() { run.perform(c, h) })
		}
		return nil
	}
	return s
}

func (b *boundedRun) perform(c contender, h Handle) {
	for _, letter := range c.letters {
		take, release := h.Lock, h.Unlock
		if letter == 'R' {
			take, release = h.(RWHandle).RLock, h.(RWHandle).RUnlock
		}
		b.check(c, b.run.Observe(take))
		if letter == 'H' {
			b.run.Settle()
		}
		release()
	}
}

// check ends the wait of a thread that has got the lock, and counts its acquisition against the other waits.
func (b *boundedRun) check(taker contender, call explore.Call) {
	clear(b.suffered[taker.index])
	for _, waiter := range b.contenders {
		if !b.counts(waiter, taker, call) {
			continue
		}
		column := 0
		if b.perThread {
			column = taker.index
		}
		b.suffered[waiter.index][column]++
		switch times := b.suffered[waiter.index][column]; {
		case times > b.limit:
			b.run.Failf("%s: T%d has been passed %d times, and the bound is %d", b.name, waiter.index, times, b.limit)
		case times == b.limit:
			b.run.Reach(boundReached)
		}
	}
}

// ExploreBounds holds a lock to the fairness that its kind states. It is exported for the tests outside the package.
func ExploreBounds(t *testing.T, kind Kind) {
	bounds, listed := boundsOf[kind.Name]
	if !listed && kind.Fairness != "none" && kind.Fairness != "FIFO" {
		t.Errorf("%s states a fairness of %q: add a scenario for that to boundsOf", kind.Name, kind.Fairness)
	}
	for _, b := range bounds {
		for _, wait := range []Wait{Spin, Park} {
			name := fmt.Sprintf("%s/%s", b.name, wait)
			t.Run(name+"/small", func(t *testing.T) { explore.Check(t, b.scenario(kind, wait, b.small)) })
			t.Run(name+"/random", func(t *testing.T) { explore.Sample(t, 1500, b.scenario(kind, wait, b.large)) })
		}
	}
}
