package store

import (
	"maps"
	"slices"

	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/harness/workload"
)

// WithSpeedups gives each complete trial its speed-up over its baseline's trial
// of the same round, so that the interval includes the baseline's noise too.
func (all Results) WithSpeedups(workloads workload.Workloads) Results {
	type key struct {
		experiment, params string
		trial              int
	}
	baselineOf := map[string]func(record.Params) record.Params{}
	for _, w := range workloads {
		baselineOf[w.Name] = w.Baseline
	}
	eligible := func(r record.Record) bool {
		return baselineOf[r.Workload] != nil && r.Status == record.OK && r.Seconds > 0
	}
	seconds := map[key]float64{}
	for _, r := range all.Records {
		if eligible(r) {
			seconds[key{r.Experiment, r.Params.String(), r.Trial}] = r.Seconds
		}
	}
	all.Records = slices.Clone(all.Records)
	for i, r := range all.Records {
		if !eligible(r) {
			continue
		}
		if baseline, ok := seconds[key{r.Experiment, baselineOf[r.Workload](r.Params).String(), r.Trial}]; ok {
			metrics := map[string]float64{"speedup": baseline / r.Seconds}
			maps.Copy(metrics, r.Metrics)
			all.Records[i].Metrics = metrics
		}
	}
	return all
}
