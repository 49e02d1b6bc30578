package report

import (
	"fmt"
	"slices"

	"github.com/locklab/locklab/harness/internal/summary"
	"github.com/locklab/locklab/harness/internal/text"
	"github.com/locklab/locklab/harness/report/internal/chart"
	"github.com/locklab/locklab/harness/workload"
)

// heatMaps returns a map for each column, or nil unless every ranking is the table's rival and one other.
func (s *tableView) heatMaps() []figure {
	isRival := func(e *summary.Entry) bool { return s.name(e, s.Contenders) == s.Rival }
	if s.Rival == "" || slices.ContainsFunc(s.Rankings, func(r []*summary.Entry) bool { return len(r) != 2 || isRival(r[0]) == isRival(r[1]) }) {
		return nil
	}
	var maps []figure
	for _, column := range s.Columns {
		maps = append(maps, s.heatMap(column, isRival))
	}
	return maps
}

func (s *tableView) heatMap(column workload.Column, isRival func(*summary.Entry) bool) figure {
	contenders := inPlanOrder(only(s.Entries, func(e *summary.Entry) bool { return !isRival(e) }))
	rivals, rest := map[string]*summary.Entry{}, without(s.Conditions, "threads")
	for _, e := range only(s.Entries, isRival) {
		rivals[e.Describe(s.Conditions)] = e
	}
	title := fmt.Sprintf("%s of %s, over %s's", column.Header, s.name(contenders[0], s.Contenders), s.Rival)
	// Colours go by merit, and labels by the plain ratio.
	merit := func(ratio float64) float64 {
		if column.HigherIsBetter {
			return ratio
		}
		return 1 / ratio
	}
	c := chart.Chart{Kind: chart.Heat, Title: title, Subtitle: "blue is better, and orange worse", X: chart.Axis{Label: "threads"}, Panels: make([]chart.Panel, 1)}
	c.Y.Format = func(v float64) string { return text.Number(merit(v)) }
	for _, e := range contenders {
		if threads := e.Params["threads"].String(); !slices.Contains(c.X.Names, threads) {
			c.X.Names = append(c.X.Names, threads)
		}
	}
	l := layout{
		Caption: title + ", by threads", rows: [][]string{slices.Concat(rest, c.X.Names)},
		alignRight: slices.Concat(make([]bool, len(rest)), slices.Repeat([]bool{true}, len(c.X.Names))),
	}
	counts := map[string]int{}
	for _, entries := range summary.GroupBy(contenders, func(e *summary.Entry) string { return e.Describe(rest) }) {
		row, cells := chart.Series{Name: entries[0].Describe(rest)}, slices.Repeat([]string{absent + " "}, len(c.X.Names))
		for _, e := range entries {
			rival, at := rivals[e.Describe(s.Conditions)], slices.Index(c.X.Names, e.Params["threads"].String())
			place := e.Versus(rival.Config, column, s.Rules)
			ratio := place.Ratio.Value
			if ratio == 0 {
				continue
			}
			mark := map[summary.Standing]string{summary.Equivalent: "=", summary.Undecided: "?", summary.Behind: "!"}[place.Standing]
			if mark == "!" && merit(ratio) > 1 {
				mark = "*"
			}
			counts[mark]++
			cells[at], row.Points = text.Number(ratio)+mark, append(row.Points, chart.Point{X: chart.Exactly(float64(at)), Y: chart.Exactly(merit(ratio))})
		}
		c.Panels[0].Series, l.rows = append(c.Panels[0].Series, row), append(l.rows, append(entries[0].Cells(rest), cells...))
	}
	return figure{name: Slug(column.Header), chart: &c, tables: []layout{l}, entries: s.Entries, remarks: []string{
		fmt.Sprintf("The %s is better in %s, worse in %d, equivalent in %d and undecided in %d.", title, text.Plural(counts["*"], "cell"), counts["!"], counts["="], counts["?"]),
		"Those are marked *, !, = and ?. Each cell is a ranking of its own, so a few may be marked by chance.",
	}}
}
