package papers

import (
	"fmt"
	"maps"

	"github.com/locklab/locklab/harness"
)

var ellis = Paper{
	Name: "ellis", Source: "Apollo Ellis, Jack Rabbit (2011), on the 6 SPEs of a Cell processor",
	Claims: ellisClaims, experiments: ellisExperiments,
}

func ellisExperiments(s scale) []harness.Experiment {
	workers := max(min(s.cpus, 6), 2)
	render := func(name, title, table string, changes lists) harness.Experiment {
		l := lists{"scheduler": "sequential,dice", "dicing": "on,off", "lock": "ttas", "kernel": "scalar", "size": "640x480", "threads": threadList(workers)}
		maps.Copy(l, changes)
		return harness.Experiment{Name: name, Title: title, Workload: "mandel", Tables: []string{table}, Lists: l}
	}
	return []harness.Experiment{
		render("dicing", "dicing against a plain queue", "time", lists{"iterations": "1000", "tasks": s.choose("1,2,3,6,12,24", "1-24")}),
		// Every point of this view is in the set, and so costs the same.
		render("even", "dicing an even load", "time", lists{"iterations": "200", "view": "-0.2:0.2:-0.2:0.2", "tasks": threadList(4 * workers)}),
		tasks("nbody", "Barnes-Hut", "time", lists{
			"workload": "nbody", "runtime": "sequential,pool", "prefetch": "on,off", "threads": threadList(workers), "size": s.choose("10000,100000", "10000,1000000"),
		}),
		tasks("lu", "LU with and without prefetching", "time", lists{
			"workload": "lu", "runtime": "pool", "prefetch": "on,off", "threads": threadList(workers), "size": s.choose("1000", "1000,2000,3000,4000"),
		}),
	}
}

var ellisClaims = []Claim{
	{
		ID: "dicing", Says: "Dicing makes the Mandelbrot time independent of how many tasks are submitted, and a plain queue does not", CPUs: 2,
		PaperValue: "flat from 1 to 24 tasks",
		Test:       "At 640x480 and N=1000, from 1 to 24 tasks: with dicing the slowest time is within 10% of the fastest, and without it at least 20% above.",
		checks: func(e evidence) []check {
			spread := func(dicing string) series {
				times := each(e.values("dicing", "tasks"), func(n int64) series { return e.of("dicing", "elapsed_ns", is("dicing", dicing), is("tasks", n)) })
				return highest(times).over(lowest(times))
			}
			return []check{{"slowest over fastest, with dicing", spread("on"), atMost(1.1)}, {"the same without", spread("off"), atLeast(1.2)}}
		},
	},
	{
		ID: "dicing-cost", Says: "Dicing a load that needs none costs no more than 3%", CPUs: 2,
		PaperValue: "at most 1.03", Test: "With four equal tasks for each worker, the time with dicing is at most 1.03 of the time without.",
		checks: func(e evidence) []check {
			return []check{{"with dicing over without", e.of("even", "elapsed_ns", "dicing=on").over(e.of("even", "elapsed_ns", "dicing=off")), atMost(1.03)}}
		},
	},
	{
		ID: "nbody", Says: "Six workers speed Barnes-Hut up 5.96 times on a large input, and 4.6 times on 10,000 bodies", CPUs: 6,
		PaperValue: "5.96 and 4.6", Test: "Each speed-up of the force phase is within 15% of the paper's.",
		checks: func(e evidence) []check {
			at := func(bodies int64, paper float64) check {
				what := fmt.Sprintf("speed-up on %d workers, with %d bodies", last(e.values("nbody", "threads")), bodies)
				return check{what, e.of("nbody", "speedup", "prefetch=on", is("size", bodies)), near(paper)}
			}
			return []check{at(last(e.values("nbody", "size")), 5.96), at(10_000, 4.6)}
		},
	},
	{
		ID: "buffering", Says: "Fetching the next task's data ahead saves 12 to 27% of LU's time, and next to nothing of Barnes-Hut's", CPUs: 1,
		PaperValue: "0.73 to 0.88, and about 1",
		Test:       "With prefetching in place of DMA, LU takes 0.73 to 0.88 of its time without, averaged over sizes, and Barnes-Hut 0.95 to 1.05.",
		checks: func(e evidence) []check {
			gain := func(app string) series {
				return mean(each(e.values(app, "size"), func(n int64) series {
					return e.of(app, "elapsed_ns", "prefetch=on", is("size", n)).over(e.of(app, "elapsed_ns", "prefetch=off", is("size", n)))
				}))
			}
			return []check{{"LU, with prefetching over without", gain("lu"), bounds{0.73, 0.88}}, {"the same for Barnes-Hut", gain("nbody"), bounds{0.95, 1.05}}}
		},
	},
}
