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
	Entries           []*Entry   // in the plan's order
	Rankings          [][]*Entry // the same, by conditions and best first
	CanRank, HasTiers bool
	Remarks           []string
}

// NewTable returns nil if the table has nothing to show.
func NewTable(w workload.Workload, table workload.Table, configs []*Config) *Table {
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
	s := &Table{Table: table, Axes: FindAxes(w, configs), CanRank: canRank}
	for i, c := range configs {
		s.Entries = append(s.Entries, newEntry(c, table))
		s.Entries[i].Order = i
	}
	s.Rankings = GroupBy(s.Entries, func(e *Entry) string { return e.Describe(s.Conditions) })
	slices.SortStableFunc(s.Rankings, func(a, b []*Entry) int {
		return cmp.Compare(a[0].Params["threads"].Int(), b[0].Params["threads"].Int())
	})
	enoughTrials := true
	for _, ranking := range s.Rankings {
		enoughTrials = (!canRank || rank(ranking, table.Columns[0])) && enoughTrials
	}
	if slices.ContainsFunc(s.Entries, func(e *Entry) bool { return e.Headline != nil && !e.Headline.HasInterval() }) {
		s.Remarks = append(s.Remarks, "An interval needs 6 trials or more; raise --trials.")
	}
	s.HasTiers = slices.ContainsFunc(s.Entries, func(e *Entry) bool { return e.Tier != "" })
	if !enoughTrials {
		s.Remarks = append(s.Remarks, "Rows with no tier have too few trials to be told apart, so their order may be chance; raise --trials.")
	}
	return s
}

// varies reports whether a parameter has several values among the contenders.
func (s *Table) varies(name string) bool {
	var configs []*Config
	for _, e := range s.Entries {
		if !e.Baseline {
			configs = append(configs, e.Config)
		}
	}
	return len(DistinctValues(configs, name)) > 1
}
