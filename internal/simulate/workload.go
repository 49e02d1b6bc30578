// Package simulate runs the shipped locks on simulated cores, to predict how they
// scale. The simulator needs the explore build tag; its description is in every build, for reports.
package simulate

import (
	"time"

	"github.com/locklab/locklab/harness/workload"
	"github.com/locklab/locklab/locks"
)

// MostCores is the size of the simulated machine.
const MostCores = 256

// Workload describes simulated records. Only the explore build can make them, as scripts/simulate.sh does.
func Workload() workload.Workload {
	var names []string
	for _, kind := range locks.Kinds() {
		if kind.Spins || kind.BacksOff { // The others wait in the kernel or in Go's scheduler.
			names = append(names, kind.Name)
		}
	}
	table := func(name, title string, column workload.Column) workload.Table {
		return workload.Table{Name: name, Title: "SIMULATED: " + title, Columns: []workload.Column{column}, Across: "threads", Mute: []string{"simulated: "}}
	}
	return workload.Workload{
		Name: "simulation", Command: "scripts/simulate.sh",
		Params: []workload.Param{
			{Name: "lock", Usage: "the locks, which spin", Default: "all", Domain: workload.Names(names...), Contender: true},
			{Name: "threads", Usage: "simulated cores, each with one thread", Default: "2,4,8,16,32,64,128,256", Domain: workload.Counts(1, MostCores)},
			{Name: "transfer", Usage: "time to move a cache line (default: as measured on this host)", Domain: workload.Spans(time.Nanosecond, 10*time.Microsecond)},
		},
		Tables: []workload.Table{
			table("transfers", "line transfers for each acquisition", workload.Column{Metric: "transfers_per_op", Header: "simulated transfers"}),
			table("cost", "predicted ns per increment", workload.Column{Metric: "ns_per_op", Header: "simulated ns/op"}),
			table("fairness", "predicted fairness", workload.Column{Metric: "jain", Header: "simulated Jain's index", Unit: workload.Fraction, HigherIsBetter: true}),
		},
	}
}
