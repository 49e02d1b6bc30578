package summary

import (
	"cmp"
	"slices"
	"strconv"

	"golang.org/x/perf/benchmath"
)

// alpha is the chance of calling any difference in one ranking real when none is.
const alpha = 1 - confidence

// A pair is two places in a ranking, the better one first.
type pair struct{ better, worse int }

// differing returns the pairs that differ by the Mann-Whitney U test, under
// Holm's correction for the number of pairs.
func differing(samples []*benchmath.Sample) map[pair]bool {
	type test struct {
		pair
		p float64
	}
	var tests []test
	for i := range samples {
		for j := i + 1; j < len(samples); j++ {
			tests = append(tests, test{pair{i, j}, benchmath.AssumeNothing.Compare(samples[i], samples[j]).P})
		}
	}
	slices.SortFunc(tests, func(a, b test) int { return cmp.Compare(a.p, b.p) })
	found := map[pair]bool{}
	for done, t := range tests {
		if t.p > alpha/float64(len(tests)-done) {
			break
		}
		found[t.pair] = true
	}
	return found
}

// canDiffer reports whether that many trials could show any difference among that many contenders.
func canDiffer(trials, contenders int) bool {
	// The smallest p is 2 out of the C(2n, n) ways to order two samples of n.
	smallest := 2.0
	for i := 1; i <= trials; i++ {
		smallest *= float64(i) / float64(trials+i)
	}
	return smallest <= alpha/float64(contenders*(contenders-1)/2)
}

// tiers labels n places, the best first, so that any two that tie share a
// letter. Ties are not transitive, so a place may have several.
func tiers(n int, tie func(pair) bool) []string {
	first, last := make([]int, n), make([]int, n)
	tier, covered := 0, -1
	for leader := range n {
		end := n - 1
		for end > leader && !tie(pair{leader, end}) {
			end--
		}
		if end <= covered {
			continue
		}
		for i := leader; i <= end; i++ {
			if i > covered {
				first[i] = tier
			}
			last[i] = tier
		}
		tier, covered = tier+1, end
	}
	labels := make([]string, n)
	for i := range labels {
		switch labels[i] = letter(first[i]); last[i] - first[i] {
		case 0:
		case 1:
			labels[i] += letter(last[i])
		default:
			labels[i] += "-" + letter(last[i])
		}
	}
	return labels
}

// Leads reports whether a label includes tier a, as against a2.
func Leads(label string) bool {
	return label == "a" || len(label) > 1 && label[0] == 'a' && (label[1] < '0' || label[1] > '9')
}

// letter counts a to z, then a2 to z2, and so on.
func letter(tier int) string {
	const alphabet = 26
	name := string(rune('a' + tier%alphabet))
	if tier >= alphabet {
		name += strconv.Itoa(tier/alphabet + 1)
	}
	return name
}
