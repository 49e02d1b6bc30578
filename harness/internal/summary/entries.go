package summary

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/harness/workload"
	"golang.org/x/perf/benchmath"
)

const (
	// wideSpread is where an interval earns a footnote.
	wideSpread = 0.10
	// superlinear is how far a speed-up may exceed its threads before it does.
	superlinear = 1.02
	// A warning earns a footnote if more than one trial in rareWarning has it. Fewer hardly move a median.
	rareWarning = 5
)

// An Entry is a configuration's place in one table.
type Entry struct {
	*Config
	// Headline is the table's first metric, or nil.
	Headline *Estimate
	Baseline bool
	Order    int // in the plan
	Tier     string
	Notes    []string
	// Warned says that some notes come from the trials themselves.
	Warned bool
}

func (e *Entry) Ranked() bool { return !e.Baseline && e.Complete() && e.Headline != nil && !e.patchy() }

// patchy reports whether only some trials have the headline metric.
func (e *Entry) patchy() bool {
	return e.Headline != nil && len(e.Headline.Sample.Values) < len(e.Records)
}

// part orders a ranking's three parts.
func (e *Entry) part() int {
	switch {
	case e.Ranked():
		return 1
	case e.Baseline && e.Complete():
		return 0
	}
	return 2
}

func newEntry(c *Config, table workload.Table) *Entry {
	e := &Entry{Config: c, Headline: c.Estimate(table.Columns[0].Metric), Baseline: table.Unranked != nil && table.Unranked(c.Params)}
	if c.failed > 0 {
		e.Notes = append(e.Notes, "failed: some trials crashed or gave a wrong answer, so this is not ranked")
	}
	if c.timeouts > 0 {
		e.Notes = append(e.Notes, "timeout: some trials hit the time limit, so the figures are partial or unchecked, and not ranked; raise --timeout")
	}
	if e.Complete() && e.patchy() {
		e.Notes = append(e.Notes, "missing: some trials lack the first figure, so this is not ranked")
	}
	if e.Headline != nil && e.Headline.HasInterval() && e.Headline.Spread() > wideSpread {
		e.Notes = append(e.Notes, "wide interval: over ±10%; more or longer trials, or a quieter host, may narrow it")
	}
	if speedup := c.Estimate("speedup"); speedup != nil && !e.Baseline && c.Params.Has("threads") && speedup.Lo > superlinear*float64(c.Params["threads"].Int()) {
		e.Notes = append(e.Notes, "superlinear: the speed-up exceeds the threads, so the first CPU, which ran the baseline, may be slower, or the caches add up; try another --pin")
		e.Warned = true
	}
	counts := map[string]int{}
	for _, r := range c.Records {
		for _, warning := range r.Warnings {
			muted := slices.ContainsFunc(table.Mute, func(topic string) bool { return strings.HasPrefix(warning, topic) })
			if muted || record.IsRunWarning(warning) {
				continue
			}
			if counts[warning]++; counts[warning] == len(c.Records)/rareWarning+1 {
				e.Notes, e.Warned = append(e.Notes, warning), true
			}
		}
	}
	return e
}

// Status says how many trials did not end well.
func (e *Entry) Status() string {
	var parts []string
	if e.failed > 0 {
		parts = append(parts, fmt.Sprintf("FAILED %d/%d", e.failed, e.trials()))
	}
	if e.timeouts > 0 {
		parts = append(parts, fmt.Sprintf("timeout %d/%d", e.timeouts, e.trials()))
	}
	return strings.Join(parts, " ")
}

// rank sorts entries that met under the same conditions, and gives each its
// tier. It reports whether there were enough trials for any two to differ.
func rank(entries []*Entry, by workload.Column) (enoughTrials bool) {
	slices.SortStableFunc(entries, func(a, b *Entry) int {
		if !a.Ranked() || !b.Ranked() {
			return cmp.Compare(a.part(), b.part())
		}
		if by.HigherIsBetter {
			a, b = b, a
		}
		return cmp.Compare(a.Headline.Center, b.Headline.Center)
	})
	var (
		ranked  []*Entry
		samples []*benchmath.Sample
		trials  int
	)
	for _, e := range entries {
		if e.Ranked() {
			ranked, samples = append(ranked, e), append(samples, e.Headline.Sample)
			trials = max(trials, len(e.Headline.Sample.Values))
		}
	}
	if len(ranked) < 2 {
		return true
	}
	if !canDiffer(trials, len(ranked)) {
		return false
	}
	differ := differing(samples)
	shown := func(place int) string { return Format(ranked[place].Headline.Center, by.Unit) }
	// A difference too small to print is a tie as well.
	for i, tier := range tiers(len(ranked), func(p pair) bool { return !differ[p] || shown(p.better) == shown(p.worse) }) {
		ranked[i].Tier = tier
	}
	return true
}

// Whole reports whether every trial ran to its end and has the headline metric. A chart would show other figures as if they were whole.
func (e *Entry) Whole() bool { return e.Complete() && e.Headline != nil && !e.patchy() }
