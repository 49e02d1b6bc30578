package experiments

import (
	"time"

	"github.com/locklab/locklab/harness"
)

// quick trades the length of a trial for time, never the number of trials, so
// its intervals and standings mean what they do elsewhere.
func quick(cpus int) []harness.Experiment {
	// A bigger host has more rungs, so each gets less time.
	const ladderTime = 60 * time.Millisecond
	rungs := ladder(cpus, 2)
	perRung := (ladderTime / time.Duration(len(rungs))).Truncate(time.Millisecond)
	return []harness.Experiment{
		with(lockOverhead(), lists{"duration": "10ms"}),
		with(lockScaling(cpus), lists{"threads": threadList(rungs...), "duration": perRung.String()}),
		with(lockFairness(cpus), lists{"duration": "20ms", "sample": "10ms"}),
		oneTable("throughput", with(packetOverhead(cpus, brief), lists{"lock": "tas,mutex", "work": "200"})),
		oneTable("throughput", with(packetExponential(cpus, brief), lists{
			"strategy": "lockfree,random,last,awesome", "lock": "tas", "fingerprint": "outside",
			"work": "4000", "threads": threadList(min(packetWorkers(cpus), quickWorkers)),
		})),
		with(mandelSchedulers(cpus), lists{"size": plane(min(cpus, quickWorkers), 4_000_000), "threads": threadList(min(max(cpus, 2), quickWorkers))}),
	}
}

// quickWorkers bounds the serial runs, which take as long as all workers together.
const quickWorkers = 8

func oneTable(name string, e harness.Experiment) harness.Experiment {
	e.Tables = []string{name}
	return e
}
