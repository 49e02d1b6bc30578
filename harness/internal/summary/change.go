package summary

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/internal/names"
)

// A Change is one configuration in two runs. docs/reports.md describes its fields.
type Change struct {
	Experiment string        `json:"experiment"`
	Workload   string        `json:"workload"`
	Params     record.Params `json:"params"`
	Metric     string        `json:"metric"`
	Old        *float64      `json:"old,omitempty"`
	New        *float64      `json:"new,omitempty"`
	Ratio      *float64      `json:"ratio,omitempty"`
	Low        *float64      `json:"low,omitempty"`
	High       *float64      `json:"high,omitempty"`
	// Significant says that the interval leaves out 1.
	Significant bool `json:"significant"`
	// Note says why there is no ratio or no interval.
	Note string `json:"note,omitempty"`
}

// Compare matches configurations by experiment and parameters, or by parameters alone where that is unambiguous.
func Compare(before, after []Experiment, metric string, drift float64) (changes []Change, err error) {
	type side struct {
		Experiment
		*Config
	}
	var olds, news []side
	byParams := map[string][]int{} // indexes of news
	for _, ch := range before {
		for _, config := range ch.Configs {
			olds = append(olds, side{ch, config})
		}
	}
	for _, ch := range after {
		for _, config := range ch.Configs {
			key := ch.Workload.Name + " " + config.Params.String()
			byParams[key], news = append(byParams[key], len(news)), append(news, side{ch, config})
		}
	}
	matched, measured := map[int]bool{}, false
	for _, old := range olds {
		c := Change{Experiment: old.Name, Workload: old.Workload.Name, Params: old.Params, Metric: metric, Note: "only in the first run"}
		candidates := byParams[old.Workload.Name+" "+old.Params.String()]
		i := slices.IndexFunc(candidates, func(i int) bool { return news[i].Name == old.Name })
		if i >= 0 || len(candidates) == 1 {
			match := candidates[max(i, 0)]
			matched[match], measured = true, measured || old.Estimate(metric) != nil || !old.Complete()
			c.judge(old.Config, news[match].Config, drift)
		}
		changes = append(changes, c)
	}
	for i, s := range news {
		if !matched[i] {
			changes = append(changes, Change{Experiment: s.Name, Workload: s.Workload.Name, Params: s.Params, Metric: metric, Note: "only in the second run"})
		}
	}
	switch {
	case len(matched) == 0:
		return changes, errors.New("the runs have no configuration in common: run the same plan or command for both")
	case !measured:
		return changes, fmt.Errorf("--metric: %w", names.Unknown("metric", metric, metricsOf(before)))
	}
	return changes, nil
}

func metricsOf(experiments []Experiment) []string {
	found := map[string]bool{}
	for _, e := range experiments {
		for _, c := range e.Configs {
			for _, r := range c.Records {
				for name := range r.Metrics {
					found[name] = true
				}
			}
		}
	}
	return slices.Sorted(maps.Keys(found))
}

func (c *Change) judge(before, after *Config, drift float64) {
	a, b := before.Estimate(c.Metric), after.Estimate(c.Metric)
	switch {
	case !before.Complete() || !after.Complete():
		c.Note = "trials timed out or failed"
		return
	case a == nil || b == nil || len(a.Sample.Values) < len(before.Records) || len(b.Sample.Values) < len(after.Records):
		c.Note = "trials lack this metric"
		return
	}
	c.Old, c.New, c.Note = &a.Center, &b.Center, "an interval needs 6 trials in each run, and figures above 0"
	if a.Center > 0 {
		c.Ratio = new(b.Center / a.Center)
	}
	if !a.HasInterval() || !b.HasInterval() {
		return
	}
	oldLow, oldHigh := typicalRange(a)
	newLow, newHigh := typicalRange(b)
	if oldLow > 0 {
		c.Low, c.High, c.Note = new(newLow/oldHigh/(1+drift)), new(newHigh/oldLow*(1+drift)), ""
		c.Significant = (*c.Low > 1 || *c.High < 1) && a.DiffersFrom(b)
	}
}

// typicalRange leaves out a tenth of the trials at each end. Unlike the median's interval it does
// not shrink as trials are added: a state that the host was in for some trials may hold for all of the next run.
func typicalRange(e *Estimate) (low, high float64) {
	sorted := e.Sample.Values
	cut := len(sorted) / 10
	return sorted[cut], sorted[len(sorted)-1-cut]
}
