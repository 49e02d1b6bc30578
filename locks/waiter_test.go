package locks

import "testing"

// spinsTried counts the waits that spin, where each spin fails or each succeeds.
func spinsTried(w *Waiter, waits int, fail bool) (tried int) {
	for range waits {
		spins, failures := w.spins(), 1
		if spins > 0 {
			tried++
		}
		if fail {
			failures = int(spins) + 1
		}
		w.learn(spins, failures)
	}
	return tried
}

func TestParkSpinsOnlyWhileItPays(t *testing.T) {
	w := &Waiter{Policy: Park}
	if got := spinsTried(w, 1000, false); got != 1000 {
		t.Errorf("%d of 1,000 waits spun, though every spin paid", got)
	}
	if got := spinsTried(w, 10_000, true); got < 10 || got > 25 {
		t.Errorf("%d of 10,000 waits spun, where none paid", got)
	}
	if got := spinsTried(w, 2*mostSkips, false); got < mostSkips {
		t.Errorf("only %d waits spun once it paid again", got)
	}
	if got := spinsTried(w, 3, true); got != 2 {
		t.Errorf("after a long run of successes, %d of 3 failing waits spun", got)
	}
}
