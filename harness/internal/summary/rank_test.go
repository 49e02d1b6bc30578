package summary

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"golang.org/x/perf/benchmath"
	"pgregory.net/rapid"
)

// Ten equal contenders make 45 pairs. Uncorrected, most rankings would show a difference.
func TestEqualContendersRarelyDiffer(t *testing.T) {
	const rankings = 300
	random := rand.New(rand.NewPCG(1, 2))
	mistaken := 0
	for range rankings {
		samples := make([]*benchmath.Sample, 10)
		for i := range samples {
			values := make([]float64, 10)
			for j := range values {
				values[j] = random.ExpFloat64()
			}
			samples[i] = benchmath.NewSample(values, &benchmath.DefaultThresholds)
		}
		mistaken += min(1, len(differing(samples)))
	}
	if float64(mistaken) > alpha*rankings {
		t.Errorf("%d of %d rankings showed a difference", mistaken, rankings)
	}
}

func TestTiers(t *testing.T) {
	within := func(reach int) func(pair) bool { return func(p pair) bool { return p.worse-p.better <= reach } }
	for reach, want := range map[int]string{0: "[a b c d e]", 1: "[a ab bc cd d]", 2: "[a ab a-c bc c]", 4: "[a a a a a]"} {
		if got := fmt.Sprint(tiers(5, within(reach))); got != want {
			t.Errorf("reach %d: got %s, want %s", reach, got, want)
		}
	}
}

func TestEveryTieSharesALetter(t *testing.T) {
	const n = 8
	for seed := range 200 {
		ties := rapid.SliceOfN(rapid.IntRange(0, n*n-1), 0, 10).Example(seed)
		tie := func(p pair) bool { return slices.Contains(ties, p.better*n+p.worse) }
		labels := tiers(n, tie)
		for i := range n {
			for j := i + 1; j < n; j++ {
				if tie(pair{i, j}) && labels[i][len(labels[i])-1] < labels[j][0] {
					t.Fatalf("places %d and %d tie, but the labels are %v", i, j, labels)
				}
			}
		}
	}
}
