package report

import (
	"cmp"
	"slices"

	"github.com/locklab/locklab/harness/internal/summary"
	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/harness/report/internal/chart"
	"github.com/locklab/locklab/locks"
)

const (
	// mostInPanel is how many lines stay legible together.
	mostInPanel = 12
	mostPanels  = 12
)

// A row is one contender in a chart.
type row struct {
	entry  *summary.Entry // any of its entries
	points []chart.Point
}

// colourBy returns the parameter that gets the colours: the lock if that varies, and else whichever varies most.
func (s *tableView) colourBy(rows []row) string {
	best, most := "", 0
	for _, name := range s.Contenders {
		seen := map[record.Value]bool{}
		for _, r := range rows {
			if r.entry.Params.Has(name) {
				seen[r.entry.Params[name]] = true
			}
		}
		if name == "lock" && len(seen) > 1 {
			return name
		}
		if max(len(seen), 1) > most {
			best, most = name, max(len(seen), 1)
		}
	}
	return best
}

// styles gives each row its style. A name's style follows from its place in its
// registry, and so is the same in every chart. References are the rows that lack the parameter.
func (s *tableView) styles(rows []row, by string) (styles []chart.Style, isReference []bool) {
	var unnamed, references []string
	place := func(list *[]string, name string) int {
		if !slices.Contains(*list, name) {
			*list = append(*list, name)
		}
		return slices.Index(*list, name)
	}
	for _, r := range rows {
		value := r.entry.Params[by].String()
		lock := slices.IndexFunc(locks.Kinds(), func(k locks.Kind) bool { return k.Name == value })
		named, reference := slices.Index(s.Named[by], value), false
		switch {
		case by == "lock" && lock >= 0:
			styles = append(styles, chart.Primary(lock))
		case by == "lock" && named >= 0:
			styles, reference = append(styles, chart.Reference(named)), true
		case value == "":
			styles, reference = append(styles, chart.Reference(place(&references, s.name(r.entry, s.Contenders)))), true
		case named >= 0:
			styles = append(styles, chart.Secondary(named))
		default:
			styles = append(styles, chart.Secondary(place(&unnamed, value)))
		}
		isReference = append(isReference, reference)
	}
	return styles, isReference
}

// panels keeps rows of one colour apart: by their lines if there are few, and else in
// panels, each of which repeats the references. It also returns how many panels had no room.
func (s *tableView) panels(kind chart.Kind, rows []row) (panels []chart.Panel, omitted int) {
	by := s.colourBy(rows)
	others := without(s.Contenders, by)
	styles, isReference := s.styles(rows, by)
	var variants []string
	for i, r := range rows {
		if variant := s.name(r.entry, others); !isReference[i] && !slices.Contains(variants, variant) {
			variants = append(variants, variant)
		}
	}
	dashable := kind == chart.Lines && len(variants) <= chart.Dashes && len(rows) <= mostInPanel
	if kind == chart.Bars || kind == chart.Strips || len(variants) <= 1 || dashable || distinctStyles(styles) {
		var single chart.Panel
		for i, r := range rows {
			if dashable && !distinctStyles(styles) {
				single.Series = append(single.Series, chart.Series{Style: styles[i].Dashed(max(slices.Index(variants, s.name(r.entry, others)), 0))})
			} else {
				single.Series = append(single.Series, chart.Series{Style: styles[i]})
			}
			single.Series[i].Name, single.Series[i].Points = s.name(r.entry, s.Contenders), r.points
		}
		return []chart.Panel{single}, 0
	}
	for _, variant := range variants[:min(len(variants), mostPanels)] {
		panel := chart.Panel{Title: cmp.Or(variant, "the others")}
		for i, r := range rows {
			if isReference[i] {
				panel.Series = append(panel.Series, chart.Series{Name: s.name(r.entry, s.Contenders), Style: styles[i], Points: r.points})
			} else if s.name(r.entry, others) == variant {
				panel.Series = append(panel.Series, chart.Series{Name: s.name(r.entry, []string{by}), Style: styles[i], Points: r.points})
			}
		}
		panels = append(panels, panel)
	}
	return panels, len(variants) - len(panels)
}

func distinctStyles(styles []chart.Style) bool {
	seen := map[chart.Style]bool{}
	for _, style := range styles {
		seen[style] = true
	}
	return len(seen) == len(styles)
}
