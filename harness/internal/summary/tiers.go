package summary

import "slices"

// tiers labels n rows, the best first, so that two share a letter exactly when they are together: a
// compact letter display (Piepho, "An Algorithm for a Letter-Based Representation of All-Pairwise Comparisons", 2004).
// Each letter here starts from a pair that has none yet, and takes in every row that is together with all that it has.
func tiers(n int, together func(a, b int) bool) []string {
	labels, share := make([]string, n), make([][]bool, n)
	for i := range share {
		share[i] = make([]bool, n)
	}
	letters := 0
	for a := range n {
		for b := a; b < n; b++ {
			if share[a][b] || !together(a, b) {
				continue
			}
			group := slices.Compact([]int{a, b})
			for row := range n {
				if row != a && row != b && !slices.ContainsFunc(group, func(member int) bool { return !together(row, member) }) {
					group = append(group, row)
				}
			}
			for _, row := range group {
				labels[row] += string(letter(letters))
				for _, other := range group {
					share[row][other] = true
				}
			}
			letters++
		}
	}
	return labels
}

// letter is always one character, so that a label can be read as a set.
func letter(i int) rune {
	const alphabet = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	if i < len(alphabet) {
		return rune(alphabet[i])
	}
	return 'Ā' + rune(i-len(alphabet))
}
