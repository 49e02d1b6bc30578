// Package fairness says how evenly work was shared.
package fairness

import "github.com/montanaflynn/stats"

// A Spread describes some workers' counts. With no counts, or only zeros, some of its figures are NaN.
type Spread struct {
	Deviation float64
	// Jain is 1 if all are equal, and 1/n if one of n has everything.
	Jain float64
	// MinMax is the least over the greatest.
	MinMax float64
}

// Of returns the spread of some counts.
func Of(counts []uint64) Spread {
	data := stats.LoadRawData(counts)
	mean, _ := data.Mean()
	deviation, _ := data.StandardDeviationPopulation()
	least, _ := data.Min()
	most, _ := data.Max()
	return Spread{deviation, mean * mean / (mean*mean + deviation*deviation), least / most}
}
