package papers

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/locklab/locklab/harness"
	"github.com/locklab/locklab/harness/workload"
)

// hwangLocks are the paper's five, with futex for its pthread mutex.
var hwangLocks = []string{"tas", "backoff", "futex", "anderson", "clh"}

var hwang = Paper{
	Name: "hwang", Source: "Rachel Hwang, CMSC 23000 Project 3 (2014), on 16 cores",
	Claims:      slices.Concat(hwangCounterClaims, hwangPacketClaims),
	experiments: func(s scale) []harness.Experiment { return slices.Concat(hwangCounters(s), hwangPackets(s)) },
}

func hwangCounters(s scale) []harness.Experiment {
	// The paper's thread counts, and then the host's own and twice that.
	rungs := append(doubling(min(s.cpus, 16)), 2, s.cpus, min(2*s.cpus, workload.MaxThreads))
	if s.full {
		rungs = append(rungs, doubling(64)...)
	}
	duration := s.choose("200ms", "2s")
	counter := func(name, title, table string, l lists) harness.Experiment {
		l["lock"], l["sample"] = "serial,"+strings.Join(hwangLocks, ","), "0"
		return harness.Experiment{Name: name, Title: title, Workload: "counter", Tables: []string{table}, Lists: l}
	}
	work := counter("scaling-work", "lock scaling, work counter", "scaling", lists{"threads": threadList(rungs...), "count": s.choose(fmt.Sprint(200_000/max(s.cpus/16, 1)), "1e6")})
	// Spinning FIFO locks would need hours once oversubscribed.
	if work.Timeout, work.GiveUp = 3*time.Second, 1; s.full {
		work.Timeout = 20 * time.Second
	}
	return []harness.Experiment{
		counter("idle-time", "idle overhead, time counter", "cost", lists{"threads": "1", "duration": duration}),
		counter("idle-work", "idle overhead, work counter", "cost", lists{"threads": "1", "count": "1e7"}),
		counter("scaling-time", "lock scaling, time counter", "scaling", lists{"threads": threadList(rungs...), "duration": s.choose("100ms", "2s")}),
		work,
		counter("fairness", "fairness", "fairness", lists{"threads": threadList(max(min(s.cpus, 16), 2)), "duration": duration}),
	}
}

// tolerance is how much dearer than another a lock may be, and still count as no dearer.
const tolerance = 1.05

func (e evidence) idle(lock string) series { return e.of("idle-time", "ns_per_op", is("lock", lock)) }

func (e evidence) contended(counter, lock string, threads int64) series {
	return e.of("scaling-"+counter, "ns_per_op", is("lock", lock), is("threads", threads))
}

var hwangCounterClaims = []Claim{
	{
		ID: "idle-order", Says: "Idle locks all cost more than no lock, in the order tas, backoff, and the rest, with anderson near the end", CPUs: 1,
		PaperValue: "serial < tas < backoff < the rest, with anderson near the top",
		Test:       "Idle, by the time counter: every lock costs more than serial; tas and then backoff are within 5% of the cheapest left; at most one lock is over 5% dearer than anderson.",
		checks: func(e evidence) []check {
			return []check{
				{"cheapest lock over serial", lowest(each(hwangLocks, e.idle)).over(e.idle("serial")), atLeast(1)},
				{"tas over the cheapest other", e.idle("tas").over(lowest(each(except(hwangLocks, "tas"), e.idle))), atMost(tolerance)},
				{"backoff over the cheapest after it", e.idle("backoff").over(lowest(each(except(hwangLocks, "tas", "backoff"), e.idle))), atMost(tolerance)},
				{"anderson over the second dearest other", e.idle("anderson").over(place(each(except(hwangLocks, "anderson"), e.idle), -2)), atLeast(1 / tolerance)},
			}
		},
	},
	{
		ID: "clh-vs-anderson", Says: "An idle anderson costs an order of magnitude more than an idle clh", CPUs: 1,
		PaperValue: "about 10", Test: "Idle anderson costs 5 to 20 times idle clh.",
		checks: func(e evidence) []check {
			return []check{{"anderson over clh", e.idle("anderson").over(e.idle("clh")), bounds{5, 20}}}
		},
	},
	{
		ID: "time-equals-work", Says: "Both counters put idle locks in the same order", CPUs: 1,
		PaperValue: "virtually identical", Test: "No lock that is cheaper than another by the time counter is over 5% dearer than it by the work counter.",
		checks: func(e evidence) []check {
			if lowest(each(hwangLocks, e.idle)).unknown() {
				return []check{{"worst reversal", nil, atMost(tolerance)}}
			}
			var reversals []series
			order := byMedian(hwangLocks, e.idle)
			byWork := each(order, func(lock string) series { return e.of("idle-work", "ns_per_op", is("lock", lock)) })
			for i, cheaper := range byWork {
				reversals = append(reversals, each(byWork[i+1:], cheaper.over)...)
			}
			return []check{{"worst reversal", highest(reversals), atMost(tolerance)}}
		},
	},
	{
		ID: "backoff-scales", Says: "backoff wins when contended, and hardly slows as threads are added", CPUs: 2,
		PaperValue: "fastest, and flat",
		Test:       "By the time counter with a thread on every CPU, backoff is within 5% of the fastest; at no thread count does it cost over twice what it does alone.",
		checks: func(e evidence) []check {
			n := int64(max(e.cpus, 2))
			cost := func(lock string) series { return e.contended("time", lock, n) }
			curve := each(e.values("scaling-time", "threads"), func(n int64) series { return e.contended("time", "backoff", n) })
			return []check{
				{fmt.Sprintf("backoff over the fastest other, at n=%d", n), cost("backoff").over(lowest(each(except(hwangLocks, "backoff"), cost))), atMost(tolerance)},
				{"backoff at its worst n, over n=1", highest(curve[min(1, len(curve)-1):]).over(curve[0]), atMost(2)},
			}
		},
	},
	{
		ID: "queue-collapse", Says: "With more threads than CPUs, anderson and clh lose orders of magnitude", CPUs: 2,
		PaperValue: "several orders of magnitude",
		Test:       "By the time counter, each costs at least 100 times as much with two threads on every CPU as with one.",
		checks: func(e evidence) (checks []check) {
			n := int64(e.cpus)
			for _, lock := range []string{"anderson", "clh"} {
				what := fmt.Sprintf("%s at n=%d over n=%d", lock, 2*n, n)
				checks = append(checks, check{what, e.contended("time", lock, 2*n).over(e.contended("time", lock, n)), atLeast(100)})
			}
			return checks
		},
	},
	{
		ID: "time-work-differ", Says: "The time counter and the work counter scale differently", CPUs: 2,
		PaperValue: "very different, and unexplained",
		Test:       "For some lock and n above 1 at which both counters finish, one gives at least 1.5 times the other's cost. Thread overlap stands beside it.",
		checks:     timeWorkDiffer,
	},
	{
		ID: "fairness", Says: "Threads' counts spread a hundredfold wider under tas than under anderson, and less under backoff than under tas", CPUs: 2,
		PaperValue: "about 100; backoff below tas",
		Test:       "With a thread on each of up to 16 CPUs, the standard deviation of tas's counts is 30 to 300 times anderson's, and above backoff's.",
		checks: func(e evidence) []check {
			// Whole counts that are all equal would otherwise divide by zero.
			deviation := func(lock string) series {
				return e.of("fairness", "stddev", is("lock", lock)).apply(func(v float64) float64 { return max(v, 0.5) })
			}
			return []check{
				{"standard deviation, tas over anderson", deviation("tas").over(deviation("anderson")), bounds{30, 300}},
				{"standard deviation, backoff over tas", deviation("backoff").over(deviation("tas")), atMost(1)},
				{"Jain's index of tas", e.of("fairness", "jain", "lock=tas"), anything},
				{"Jain's index of backoff", e.of("fairness", "jain", "lock=backoff"), anything},
			}
		},
	},
}

func timeWorkDiffer(e evidence) []check {
	widest, where := check{what: "one counter's cost over the other's", want: atLeast(1.5)}, []string{"lock="}
	for _, lock := range hwangLocks {
		for _, n := range e.values("scaling-work", "threads") {
			dearer, cheaper := "time", "work"
			if e.contended(dearer, lock, n).median() < e.contended(cheaper, lock, n).median() {
				dearer, cheaper = cheaper, dearer
			}
			ratio := e.contended(dearer, lock, n).over(e.contended(cheaper, lock, n))
			if n > 1 && !ratio.unknown() && (widest.values == nil || ratio.median() > widest.values.median()) {
				widest.what, widest.values = fmt.Sprintf("%s at n=%d, %s counter over %s counter", lock, n, dearer, cheaper), ratio
				where = []string{is("lock", lock), is("threads", n)}
			}
		}
	}
	return []check{
		widest,
		{"overlap there, time counter", e.of("scaling-time", "overlap", where...), anything},
		{"overlap there, work counter", e.of("scaling-work", "overlap", where...), anything},
	}
}
