package summary

import (
	"cmp"
	"math"

	"github.com/locklab/locklab/harness/internal/plan"
)

// DefaultMargin is how far from the best a row may be, and count as equivalent.
const DefaultMargin = 0.05

// The chance that any interval of a ranking is wrong is 5% in all. Most of that is spent on the
// planned rounds. The rest is shared among all later looks, each of which gets laterShare of what is left.
const (
	plannedRisk = 0.04
	laterRisk   = 0.01
	laterShare  = 0.15
	// Each look has this many times the rounds of the one before.
	lookGrowth = 1.25
)

// Rules say how a run's rankings are judged.
type Rules struct {
	Margin float64
	// planned is the number of rounds at the first look.
	planned int
}

// RulesOf returns a plan's rules.
func RulesOf(p plan.Plan) Rules {
	return Rules{cmp.Or(p.Margin, DefaultMargin), max(p.Trials, fewestTrials)}
}

func nextLook(rounds int) int { return int(math.Ceil(lookGrowth * float64(rounds))) }

// LastLook returns the rounds at the latest look, once so many have run. Only a look decides which rows go on.
func (r Rules) LastLook(rounds int) int {
	look := r.planned
	for nextLook(look) <= rounds {
		look = nextLook(look)
	}
	return min(look, rounds)
}

// interval is for the paired differences of one of so many pairs, in the order of their rounds.
// A run that ends between two looks takes the second one early.
func (r Rules) interval(differences []float64, pairs int) interval {
	first := pairedInterval(differences[:min(len(differences), r.planned)], plannedRisk/float64(pairs))
	if len(differences) <= r.planned {
		return first
	}
	risk := laterRisk * laterShare
	for look := nextLook(r.planned); look < len(differences); look = nextLook(look) {
		risk *= 1 - laterShare
	}
	return first.narrower(pairedInterval(differences, risk/float64(pairs)))
}
