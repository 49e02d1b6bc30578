package papers

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/locklab/locklab/harness"
	"github.com/locklab/locklab/harness/record"
)

// evidence is one paper's records.
type evidence struct {
	paper  string
	plan   harness.Plan
	cpus   int
	trials map[string][]record.Record // by experiment
}

// values returns the counts that a parameter takes in an experiment, smallest first.
func (e evidence) values(experiment, param string) []int64 {
	found := []int64{}
	for _, p := range e.configs(experiment) {
		if p.Has(param) {
			found = append(found, p[param].Int())
		}
	}
	if len(found) == 0 {
		return []int64{0} // This matches no record.
	}
	return slices.Compact(slices.Sorted(slices.Values(found)))
}

func (e evidence) configs(experiment string) []record.Params {
	for _, x := range e.plan.Experiments {
		if x.Name == e.paper+"-"+experiment {
			return x.Configs
		}
	}
	return nil
}

// ends returns a parameter's first and last values, in the plan's order.
func (e evidence) ends(experiment, param string) (first, last string) {
	for _, p := range e.configs(experiment) {
		if last = p[param].String(); first == "" {
			first = last
		}
	}
	return first, last
}

// is makes one condition for [evidence.of].
func is[T string | int | int64](param string, value T) string {
	return fmt.Sprintf("%s=%v", param, value)
}

// of returns a metric of the one configuration that meets the conditions.
func (e evidence) of(experiment, metric string, conditions ...string) series {
	return e.computed(experiment, func(r record.Record) float64 {
		if v, ok := r.Metrics[metric]; ok {
			return v
		}
		return math.NaN()
	}, conditions...)
}

// computed is of for any figure. A configuration with a trial that did not end well
// gives nothing, as the trials that happened to finish would flatter it.
func (e evidence) computed(experiment string, figure func(record.Record) float64, conditions ...string) series {
	values := make(series, e.plan.Trials)
	for i := range values {
		values[i] = math.NaN()
	}
	for _, r := range e.trials[e.paper+"-"+experiment] {
		// A budget adds rounds for some configurations only, so claims rest on the planned ones.
		if r.Trial >= e.plan.Trials || slices.ContainsFunc(conditions, func(c string) bool {
			param, value, _ := strings.Cut(c, "=")
			return r.Params[param].String() != value
		}) {
			continue
		}
		if r.Status != record.OK {
			return nil
		}
		values[r.Trial] = figure(r)
	}
	return values
}

// perWorker returns one worker's figure, or NaN.
func perWorker(r record.Record, metric string, worker int) float64 {
	if values := r.PerWorkerMetrics[metric]; worker >= 0 && worker < len(values) {
		return values[worker]
	}
	return math.NaN()
}

func last(values []int64) int64 { return values[len(values)-1] }
