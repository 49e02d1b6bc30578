package papers

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/locklab/locklab/harness"
)

func hwangPackets(s scale) []harness.Experiment {
	packets := func(name, title, table string, live bool, l lists) harness.Experiment {
		l["lock"] = strings.Join(hwangLocks, ",")
		if live {
			maps.Copy(l, lists{"dispatch": "live", "sample": "0"})
		} else {
			title += " (prefilled: this host has too few CPUs to give a dispatcher its own)"
			maps.Copy(l, lists{"dispatch": "prefill", "count": s.choose("4000", "100000")})
			delete(l, "duration")
		}
		return harness.Experiment{Name: name, Title: title, Workload: "packets", Tables: []string{table}, Lists: l}
	}
	live, top := s.cpus >= 4, s.cpus
	if live {
		top = min(s.cpus-1, 16)
	}
	// Checking a trial takes as long as all of its workers together.
	duration := s.choose(fmt.Sprint(min(160/(top+1), 40), "ms"), "2s")
	uniformRungs, skewedRungs := threadList(min(4, (top+1)/2), min(8, top), top), threadList(min(4, (top+1)/2), min(8, top))
	if s.full {
		uniformRungs = threadList(doubling(top)...)
		skewedRungs = uniformRungs
	}
	const works = "1000,2000,4000,8000"
	return []harness.Experiment{
		packets("overhead", "idle overhead, packets", "by-work", s.cpus >= 2, lists{
			"strategy": "lockfree,home", "threads": "1", "work": s.choose("25,100,400,800", "25,50,100,200,400,800"), "duration": s.choose("40ms", "2s"),
		}),
		packets("uniform", "speed-up under uniform load", "scaling", live, lists{
			"strategy": "lockfree,random,last", "threads": uniformRungs, "work": works, "duration": duration,
		}),
		packets("exponential", "speed-up under exponential load", "scaling", live, lists{
			"strategy": "lockfree,random,last", "load": "exponential", "threads": skewedRungs, "work": s.choose("1000,8000", works), "duration": duration,
		}),
		packets("awesome", "speed-up with awesome", "scaling", live, lists{
			"strategy": "last,awesome", "load": "exponential", "threads": skewedRungs, "work": "8000", "duration": duration,
		}),
	}
}

// A point is a number of workers and a mean work in one packet experiment.
type point struct {
	evidence
	experiment    string
	workers, work int64
}

// speedups returns a strategy's speed-up with each lock.
func (p point) speedups(strategy string) []series {
	with := func(conditions ...string) series {
		return p.of(p.experiment, "speedup", append(conditions, is("strategy", strategy), is("threads", p.workers), is("work", p.work))...)
	}
	if strategy == "lockfree" {
		return []series{with()}
	}
	return each(hwangLocks, func(lock string) series { return with(is("lock", lock)) })
}

func (p point) best() series {
	return highest(slices.Concat(p.speedups("lockfree"), p.speedups("random"), p.speedups("last")))
}

// gains returns one strategy's speed-up over another's, with each lock.
func (p point) gains(strategy, rival string) []series {
	ours, theirs := p.speedups(strategy), p.speedups(rival)
	for i := range ours {
		ours[i] = ours[i].over(theirs[i%len(theirs)])
	}
	return ours
}

// upTo returns the most workers that an experiment has, within a limit.
func (e evidence) upTo(experiment string, limit int64) int64 {
	rungs := e.values(experiment, "threads")
	within, _ := slices.BinarySearch(rungs, limit+1)
	return rungs[max(within-1, 0)]
}

var hwangPacketClaims = []Claim{
	{
		ID: "home-overhead", Says: "A lock slows a lone packet worker, and a dearer lock slows it more", CPUs: 2,
		PaperValue: "slower with every lock, in the idle order",
		Test:       "Averaged over W, home is slower than lockfree with every lock, and slower with the dearest idle lock than with the cheapest.",
		checks: func(e evidence) []check {
			slowdown := func(lock string) series {
				return mean(each(e.values("overhead", "work"), func(w int64) series {
					return e.of("overhead", "ns_per_op", is("lock", lock), is("work", w)).over(e.of("overhead", "ns_per_op", "strategy=lockfree", is("work", w)))
				}))
			}
			order := byMedian(hwangLocks, e.idle)
			cheapest, dearest := order[0], order[len(order)-1]
			inOrder := check{fmt.Sprintf("time of home, %s over %s", dearest, cheapest), slowdown(dearest).over(slowdown(cheapest)), atLeast(1)}
			if e.idle(cheapest).unknown() { // Unknown medians sort first.
				inOrder.values = nil
			}
			return []check{{"time of the fastest home over lockfree", lowest(each(hwangLocks, slowdown)), atLeast(1)}, inOrder}
		},
	},
	{
		ID: "uniform", Says: "An even load suits lockfree and last about equally, and random least", CPUs: 4,
		PaperValue: "lockfree and last near the top, random last",
		Test:       "With the most workers, averaged over locks and W: lockfree and last each reach 90% of the other's speed-up, and random is below both.",
		checks: func(e evidence) []check {
			n := last(e.values("uniform", "threads"))
			speedup := func(strategy string) series {
				return mean(each(e.values("uniform", "work"), func(w int64) series { return mean(point{e, "uniform", n, w}.speedups(strategy)) }))
			}
			free, sticky := speedup("lockfree"), speedup("last")
			return []check{
				{fmt.Sprintf("last over lockfree, at n=%d", n), sticky.over(free), bounds{0.9, 1 / 0.9}},
				{"random over the slower of those", speedup("random").over(lowest([]series{free, sticky})), atMost(1)},
			}
		},
	},
	{
		ID: "peak", Says: "16 workers give about 12 times serial at W=8000, while lighter packets do best with 8", CPUs: 16,
		PaperValue: "about 12; a peak at n=8",
		Test:       "Under uniform load the best speed-up at W=8000 and n=16 is within 15% of 12, and at each smaller W it is lower than at n=8. On 16 CPUs n is 15, which leaves the dispatcher one.",
		checks: func(e evidence) []check {
			top := e.upTo("uniform", 16)
			half := e.upTo("uniform", min(top-1, 8))
			growth := each([]int64{1000, 2000, 4000}, func(w int64) series {
				return point{e, "uniform", top, w}.best().over(point{e, "uniform", half, w}.best())
			})
			return []check{
				{fmt.Sprintf("best speed-up at W=8000, n=%d", top), point{e, "uniform", top, 8000}.best(), near(12)},
				{fmt.Sprintf("best speed-up at smaller W, n=%d over n=%d", top, half), highest(growth), atMost(1)},
			}
		},
	},
	{
		ID: "exponential", Says: "Under a skewed load, balancing pays more for heavier packets, and last beats random as much as sixfold", CPUs: 8,
		PaperValue: "a margin that grows with W; up to 6",
		Test:       "With up to 8 workers and the fingerprint inside the lock: last beats lockfree at W=8000, by more than at W=1000, and with its best lock is 3 to 12 times random.",
		checks: func(e evidence) []check {
			n := e.upTo("exponential", 8)
			light, heavy := point{e, "exponential", n, 1000}, point{e, "exponential", n, 8000}
			margin := mean(heavy.gains("last", "lockfree"))
			return []check{
				{fmt.Sprintf("last over lockfree, at W=8000, n=%d", n), margin, atLeast(1)},
				{"that margin over the one at W=1000", margin.over(mean(light.gains("last", "lockfree"))), atLeast(1)},
				{"last over random, with the lock that favours it most", highest(heavy.gains("last", "random")), bounds{3, 12}},
			}
		},
	},
	{
		ID: "awesome", Says: "With 8 workers and any lock, awesome is slightly ahead of last", CPUs: 9,
		PaperValue: "a small percentage",
		Test:       "Under exponential load at W=8000, with 8 workers and a CPU for the dispatcher, awesome is 1 to 1.25 times last with every lock.",
		checks: func(e evidence) []check {
			n := e.upTo("awesome", 8)
			gains := point{e, "awesome", n, 8000}.gains("awesome", "last")
			return []check{
				{fmt.Sprintf("awesome over last at n=%d, with its worst lock", n), lowest(gains), atLeast(1)},
				{"the same with its best lock", highest(gains), atMost(1.25)},
			}
		},
	},
}
