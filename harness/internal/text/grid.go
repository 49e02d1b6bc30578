package text

import (
	"strings"
	"unicode/utf8"
)

// Indent starts each row.
const Indent = "  "

const gutter = "  "

// A Grid lays out text in aligned columns.
type Grid struct {
	// AlignRight has an entry for each column.
	AlignRight []bool
	lines      []gridLine
}

// A gridLine is a row of cells, or a caption that takes no part in the alignment.
type gridLine struct {
	cells   []string
	caption string
}

// Row adds a line of cells.
func (g *Grid) Row(cells ...string) { g.lines = append(g.lines, gridLine{cells: cells}) }

// Caption adds a line that takes no part in the alignment.
func (g *Grid) Caption(text string) { g.lines = append(g.lines, gridLine{caption: text}) }

// String leaves out the columns that are empty throughout.
func (g *Grid) String() string {
	widths := make([]int, len(g.AlignRight))
	for _, line := range g.lines {
		for i, cell := range line.cells {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var out strings.Builder
	for _, line := range g.lines {
		var cells []string
		for i, cell := range line.cells {
			switch padding := strings.Repeat(" ", widths[i]-utf8.RuneCountInString(cell)); {
			case widths[i] == 0:
			case g.AlignRight[i]:
				cells = append(cells, padding+cell)
			default:
				cells = append(cells, cell+padding)
			}
		}
		text := line.caption
		if line.cells != nil {
			text = Indent + strings.Join(cells, gutter)
		}
		out.WriteString(strings.TrimRight(text, " ") + "\n")
	}
	return out.String()
}
