package locks

import "github.com/locklab/locklab/locks/hw"

// sleeperBit is the lowest bit of a word that packs several fields. Under Park it
// obliges whoever ends the wait to clear it, and to wake all who sleep on the word.
const sleeperBit uint32 = 1

// awaitBits waits until such a word satisfies over, and returns it.
func (w *Waiter) awaitBits(word *hw.Uint32, over func(seen uint32) bool) uint32 {
	seen := word.Load()
	if over(seen) {
		return seen
	}
	spins, failures := w.spins(), 0
	for ; !over(seen); seen, failures = word.Load(), failures+1 {
		if int64(failures) < spins {
			w.Policy.Relax(failures)
		} else if word.CompareAndSwap(seen, seen|sleeperBit) {
			word.Wait(seen | sleeperBit)
		}
	}
	w.learn(spins, failures)
	return seen
}

// addAndWake changes the fields of such a word, and wakes those who sleep on it.
func addAndWake(word *hw.Uint32, delta uint32) {
	if word.Add(delta)&sleeperBit != 0 {
		wakeSleepers(word)
	}
}

func wakeSleepers(word *hw.Uint32) {
	for seen := word.Load(); seen&sleeperBit != 0; seen = word.Load() {
		if word.CompareAndSwap(seen, seen&^sleeperBit) {
			word.WakeAll()
			return
		}
	}
}

// minus returns what to add in order to subtract.
func minus[N uint32 | uint64](n N) N { return -n }
