package summary

import (
	"strconv"

	"github.com/locklab/locklab/harness/internal/text"
	"github.com/locklab/locklab/harness/workload"
)

// Format prints a figure as the tables do.
func Format(v float64, unit workload.Unit) string {
	switch unit {
	case workload.Nanoseconds:
		for _, suffix := range []string{"ns", "us", "ms"} {
			if text.Significant(v) < 1000 {
				return text.Number(v) + suffix
			}
			v /= 1000
		}
		return text.Number(v) + "s"
	case workload.Fraction:
		return strconv.FormatFloat(v, 'f', 3, 64)
	case workload.Percent:
		return strconv.FormatFloat(100*v, 'f', 0, 64) + "%"
	case workload.Whole:
		return text.Whole(text.Significant(v))
	default:
		return text.Number(v)
	}
}
