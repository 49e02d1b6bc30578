package summary

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/locklab/locklab/harness/record"
)

func compared(before, after *Config) Change {
	c := Change{Metric: cost.Metric, Outcome: Unclear}
	c.judge(before, after, Tolerance{Drift: 0.1, SameHardware: true})
	return c
}

func TestCompareFindsChangesAndSaysWhenItCannotTell(t *testing.T) {
	for _, tc := range []struct {
		change, spread float64
		outcome        Outcome
		least, most    float64
	}{
		{1.3, 0.08, Changed, 0.9, 1},
		{1 / 1.3, 0.08, Changed, 0.9, 1},
		{1.2, 0.04, Changed, 0.9, 1},
		{1.3, 0.08, Same, 0, 0},
		{1.3, 0.4, Same, 0, 0},
		{1, 0.03, Same, 0.95, 1},
		{1, 0.4, Changed, 0, 0.05},
		{1.1, 0.08, Changed, 0, 0.05},
	} {
		got := rate(1000**moreRuns, func(r *rand.Rand) bool {
			return compared(noisy(r, 100, tc.spread), noisy(r, 100*tc.change, tc.spread)).Outcome == tc.outcome
		})
		if t.Logf("%.2fx with %.0f%% noise: %s in %.1f%%", tc.change, 100*tc.spread, tc.outcome, 100*got); got < tc.least || got > tc.most {
			t.Errorf("that is not from %v to %v", tc.least, tc.most)
		}
	}
}

func TestTheSmallestVisibleChangeIsTheThreshold(t *testing.T) {
	values := []float64{60, 70, 80, 90, 100, 100, 111, 125, 143, 167}
	times := func(factor float64) (c *Config) {
		c = new(Config)
		for round, v := range values {
			c.add(round, v*factor)
		}
		return c
	}
	c := compared(times(1), times(1))
	if c.Outcome != Unclear || c.SmallestVisible == nil {
		t.Fatalf("got %+v", c)
	}
	if compared(times(1), times(0.99**c.SmallestVisible)).Significant || !compared(times(1), times(1.01**c.SmallestVisible)).Significant {
		t.Errorf("%v is not where a change starts to show", *c.SmallestVisible)
	}
}

// withTransfers has a cost that follows the transfer time.
func withTransfers(r *rand.Rand, transfers ...float64) *Config {
	c := new(Config)
	for round, ns := range transfers {
		c.add(round, 2*ns)
		c.Records[round].Metrics[record.TransferMetric] = ns * normal(0.05)(r)
	}
	return c
}

func TestStates(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	fast, slow := withTransfers(r, 35, 35, 35, 35, 35, 35, 35, 35), withTransfers(r, 209, 209, 209, 209, 209, 209, 209, 209)
	mixed := withTransfers(r, 35, 209, 35, 35, 90, 209, 35, 90, 209, 35)
	states := statesOf(mixed)
	if len(states) != 3 || states[0].Trials != 5 || mixed.In(states[0], cost.Metric).Center != 70 || mixed.In(states[2], cost.Metric).Center != 418 {
		t.Errorf("got %+v", states)
	}
	for _, other := range []*Config{slow, mixed} {
		if c := compared(fast, other); c.Outcome != Unclear || !strings.Contains(c.Note, "state differs") {
			t.Errorf("got %+v", c)
		}
	}
	hosts := Change{Metric: cost.Metric}
	if hosts.judge(fast, slow, Tolerance{Drift: 0.1}); hosts.Outcome != Changed || compared(fast, fast).Outcome != Same {
		t.Errorf("two hosts gave %+v", hosts)
	}
	for _, trials := range []int{10, 100} {
		got := rate(1000, func(r *rand.Rand) bool {
			c := noisy(r, 100, 0)
			for round := 10; round < trials; round++ {
				c.add(round, 100)
			}
			for _, trial := range c.Records {
				trial.Metrics[record.TransferMetric] = 100 * normal(0.15)(r)
			}
			return statesOf(c) != nil
		})
		if got > 0.01 {
			t.Errorf("one noisy state was split in %.1f%% of runs of %d trials", 100*got, trials)
		}
	}
}
