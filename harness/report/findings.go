package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/harness/internal/summary"
	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/harness/workload"
)

// findings puts an experiment's main rankings into sentences.
func (c experimentView) findings() []string {
	var sentences []string
	told := map[string]bool{}
	for _, s := range c.views {
		if maps := s.heatMaps(); maps != nil {
			for _, f := range maps {
				sentences = append(sentences, f.remarks[0])
			}
			continue
		}
		if metric := s.Columns[0].Metric; !told[metric] && s.CanRank {
			told[metric] = true
			for _, ranking := range s.keyRankings() {
				sentences = append(sentences, s.finding(ranking))
			}
		}
	}
	return sentences
}

// keyRankings returns the last ranking that fits the CPUs and the last that does not, of those that
// have contenders. Where the programs differ, and not only their settings, it does so for each.
func (s *tableView) keyRankings() (key [][]*summary.Entry) {
	for _, rankings := range summary.GroupBy(s.Rankings, func(ranking []*summary.Entry) string { return ranking[0].Params["workload"].String() }) {
		var fitting, crowded []*summary.Entry
		for _, ranking := range rankings {
			switch {
			case !slices.ContainsFunc(ranking, func(e *summary.Entry) bool { return !e.Baseline }):
			case anyOversubscribed(ranking):
				crowded = ranking
			default:
				fitting = ranking
			}
		}
		key = append(key, fitting, crowded)
	}
	return slices.DeleteFunc(key, func(ranking []*summary.Entry) bool { return ranking == nil })
}

// name is a contender's shortest description: "clh/park", or "backoff/backoff-max 4ms".
func (s *tableView) name(e *summary.Entry, params []string) string {
	var parts []string
	for _, name := range params {
		if v, ok := e.Params[name]; ok && s.Named[name] != nil && !slices.Contains(s.Named[name], record.On) {
			parts = append(parts, v.String())
		} else if ok {
			parts = append(parts, name+" "+v.String())
		}
	}
	return strings.Join(parts, "/")
}

// listing names a few entries, and counts the rest.
func (s *tableView) listing(entries []*summary.Entry) string {
	const most = 5
	var names []string
	for i, e := range entries {
		if i == most-1 && len(entries) > most {
			names = append(names, fmt.Sprint(len(entries)-i, " others"))
			break
		}
		names = append(names, s.name(e, s.Contenders))
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return names[0]
}

func only(entries []*summary.Entry, keep func(*summary.Entry) bool) []*summary.Entry {
	return slices.DeleteFunc(slices.Clone(entries), func(e *summary.Entry) bool { return !keep(e) })
}

func (s *tableView) finding(ranking []*summary.Entry) string {
	sentence := "With " + s.caption(ranking) + ", " + s.contest(only(ranking, (*summary.Entry).Ranked))
	if stuck := only(ranking, func(e *summary.Entry) bool { return !e.Complete() }); len(stuck) > 0 {
		sentence += " Not ranked, as trials timed out or failed: " + s.listing(stuck) + "."
	}
	if slices.ContainsFunc(ranking, func(e *summary.Entry) bool { return e.Ranked() && e.Warned }) {
		sentence += " Some of these trials have warnings: see the table's notes."
	}
	return sentence
}

func (s *tableView) contest(ranked []*summary.Entry) string {
	if len(ranked) == 0 {
		return "nothing could be ranked."
	}
	column, best, worst := s.Columns[0], ranked[0], ranked[len(ranked)-1]
	figure := func(e *summary.Entry) string {
		if !e.Headline.HasInterval() {
			return Format(e.Headline.Center, column.Unit)
		}
		return fmt.Sprintf("%s (%s)", Format(e.Headline.Center, column.Unit), formatInterval(e.Headline, column.Unit))
	}
	leaders := only(ranked, func(e *summary.Entry) bool { return summary.Leads(e.Tier) })
	switch {
	case len(ranked) == 1:
		return fmt.Sprintf("the %s of %s is %s.", column.Header, s.listing(ranked), figure(best))
	case best.Tier == "":
		return fmt.Sprintf("%s runs from %s to %s, but there are too few trials to rank.", column.Header, figure(best), figure(worst))
	case len(leaders) == len(ranked):
		return fmt.Sprintf("no difference in %s is significant: it runs from %s to %s.", column.Header, figure(best), figure(worst))
	}
	sentence := fmt.Sprintf("%s has the best %s, %s", s.listing(leaders[:1]), column.Header, figure(best))
	if len(leaders) > 1 {
		sentence += ", tied with " + s.listing(leaders[1:])
	}
	sentence += fmt.Sprintf(". The worst median is %s, for %s", figure(worst), s.listing(ranked[len(ranked)-1:]))
	if best.Headline.Center > 0 && column.Unit != workload.Fraction {
		sentence += fmt.Sprintf(": %s times the best", Format(worst.Headline.Center/best.Headline.Center, workload.Number))
	}
	return sentence + "."
}
