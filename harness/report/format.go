package report

import (
	"github.com/locklab/locklab/harness/internal/summary"
	"github.com/locklab/locklab/harness/workload"
)

// absent stands for a figure that was not measured.
const absent = "-"

// Format prints a figure as the tables do.
func Format(v float64, unit workload.Unit) string { return summary.Format(v, unit) }
