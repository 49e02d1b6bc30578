package summary

import (
	"slices"

	"github.com/locklab/locklab/harness/workload"
)

// The metrics in which a winner may pay for winning.
const (
	LongestWait = "wait_max_ns"
	LeastShare  = "min_max"
	CPUTime     = "cpu_ns_per_op"
	Time        = "ns_per_op"
)

var priceColumns = []workload.Column{{Metric: Time}, {Metric: LongestWait}, {Metric: LeastShare, HigherIsBetter: true}, {Metric: CPUTime}}

// A Price is one metric in which the best row of a ranking might do worse than another row.
type Price struct {
	Metric string
	// Value is the best row's median.
	Value float64
	// Place is its place by this metric, and Leader the best row by this metric.
	Place
	Leader *Entry
}

// Values reports whether the workload shows a metric in any table. Another is no price: uneven counts, say, may be the very balancing that is wanted.
func (t *Table) Values(metric string) bool { return t.metrics[metric] || metric == CPUTime }

// Prices ranks the rows by each other metric that says what winning may cost, where the best row has it.
func (t *Table) Prices(ranking []*Entry) (prices []Price) {
	for _, column := range priceColumns {
		rows := slices.DeleteFunc(slices.Clone(ranking), func(e *Entry) bool { return !e.Ranked() || !e.whole(column.Metric) })
		if len(rows) < 2 || rows[0].Standing != Best || column.Metric == t.Columns[0].Metric || !t.Values(column.Metric) {
			continue
		}
		places, order := rank(configsOf(rows), column, t.Rules)
		prices = append(prices, Price{column.Metric, rows[0].Estimate(column.Metric).Center, places[0], rows[order[0]]})
	}
	return prices
}

// Collapses returns the table's entries, under any conditions, in which a contender collapsed.
func (t *Table) Collapses(contender *Entry) []*Entry {
	name := contender.Describe(t.Contenders)
	return slices.DeleteFunc(slices.Concat(t.Rankings...), func(e *Entry) bool { return !e.Collapsed() || e.Describe(t.Contenders) != name })
}
