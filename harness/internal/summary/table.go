package summary

import (
	"cmp"
	"slices"

	"github.com/locklab/locklab/harness/workload"
)

// A Table is one table of one experiment, ranked and ready to print.
type Table struct {
	workload.Table
	Axes
	Entries  []*Entry   // in the plan's order
	Rankings [][]*Entry // the same, by conditions and best first
	CanRank  bool
	Rules    Rules
	Remarks  []string
	// metrics has those of all the workload's tables.
	metrics map[string]bool
}

// NewTable returns nil if the table has nothing to show.
func NewTable(w workload.Workload, table workload.Table, configs []*Config, rules Rules) *Table {
	configs = slices.DeleteFunc(slices.Clone(configs), func(c *Config) bool { return table.Shows != nil && !table.Shows(c.Params) })
	if len(configs) == 0 {
		return nil
	}
	measured := slices.DeleteFunc(slices.Clone(table.Columns), func(column workload.Column) bool {
		return !slices.ContainsFunc(configs, func(c *Config) bool { return c.Estimate(column.Metric) != nil })
	})
	// The other columns of a list describe rows, and are no measure of merit.
	canRank := table.Across != "" || len(measured) > 0 && measured[0] == table.Columns[0]
	switch {
	case len(measured) > 0:
		table.Columns = measured
	case slices.ContainsFunc(configs, func(c *Config) bool { return !c.Complete() }):
		table.Columns = table.Columns[:1]
	default:
		return nil
	}
	t := &Table{Table: table, Axes: FindAxes(w, configs), CanRank: canRank, Rules: rules, metrics: map[string]bool{}}
	for _, other := range w.Tables {
		for _, column := range other.Columns {
			t.metrics[column.Metric] = true
		}
	}
	for i, c := range configs {
		t.Entries = append(t.Entries, newEntry(c, table))
		t.Entries[i].Order = i
	}
	t.Rankings = GroupBy(t.Entries, func(e *Entry) string { return e.Describe(t.Conditions) })
	slices.SortStableFunc(t.Rankings, func(a, b []*Entry) int {
		return cmp.Compare(a[0].Params["threads"].Int(), b[0].Params["threads"].Int())
	})
	for _, ranking := range t.Rankings {
		if canRank {
			rankEntries(ranking, table.Columns[0], rules)
		}
	}
	for _, e := range t.Entries {
		e.noteWideInterval()
	}
	if slices.ContainsFunc(t.Entries, func(e *Entry) bool { return e.Headline != nil && !e.Headline.HasInterval() }) {
		t.Remarks = append(t.Remarks, "An interval needs 6 trials or more; raise --trials.")
	}
	if slices.ContainsFunc(t.Entries, func(e *Entry) bool { return e.TooFew }) {
		t.Remarks = append(t.Remarks, "These are too few trials to tell rows apart, so their order may be chance.")
	}
	return t
}

// varies reports whether a parameter has several values among the contenders.
func (t *Table) varies(name string) bool {
	var configs []*Config
	for _, e := range t.Entries {
		if !e.Baseline {
			configs = append(configs, e.Config)
		}
	}
	return len(DistinctValues(configs, name)) > 1
}

// RankedBy returns the rankings with their places by one of the columns. Only the first column
// gives places, except in a table with a rival, whose heat maps judge every column.
func (t *Table) RankedBy(column int) (rankings [][]*Entry) {
	if column == 0 {
		return t.Rankings
	}
	for _, ranking := range t.Rankings {
		var entries []*Entry
		for _, e := range ranking {
			entries = append(entries, &Entry{Config: e.Config, Headline: e.Estimate(t.Columns[column].Metric), Baseline: e.Baseline})
		}
		if t.Rival != "" {
			rankEntries(entries, t.Columns[column], t.Rules)
		}
		rankings = append(rankings, entries)
	}
	return rankings
}
