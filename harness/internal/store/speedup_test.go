package store

import (
	"testing"

	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/harness/workload"
)

func TestSpeedupsPairCompleteTrialsOfOneRound(t *testing.T) {
	alone, team := record.Params{"threads": record.Count(1)}, record.Params{"threads": record.Count(2)}
	w := workload.Workload{Name: "w", Baseline: func(record.Params) record.Params { return alone }}
	trial := func(experiment string, p record.Params, n int, status record.Status, seconds float64) record.Record {
		return record.Record{Experiment: experiment, Workload: "w", Params: p, Trial: n, Status: status, Seconds: seconds}
	}
	results := Results{Records: []record.Record{
		trial("a", team, 0, record.OK, 2), trial("a", team, 1, record.OK, 2), trial("a", team, 2, record.OK, 2), trial("b", team, 0, record.OK, 2),
		trial("a", alone, 1, record.OK, 3), trial("a", alone, 0, record.OK, 4), trial("a", alone, 2, record.TimedOut, 5),
	}}
	for i, r := range results.WithSpeedups(workload.Workloads{w}).Records {
		if want := []float64{2, 1.5, 0, 0, 1, 1, 0}[i]; r.Metrics["speedup"] != want || results.Records[i].Metrics != nil {
			t.Errorf("record %d: speed-up %v, want %v", i, r.Metrics["speedup"], want)
		}
	}
}
