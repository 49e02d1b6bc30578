package report

import "testing"

func TestAFactorShowsWhichSideOfOneItIsOn(t *testing.T) {
	for bound, want := range map[float64]string{
		1: "1.00", 1 + 1e-12: "1.00", 1.004: "1.004", 1.00023: "1.0002", 0.9997: "0.9997", 0.998: "0.998", 1.019: "1.02", 2e6: "over 1,000,000",
	} {
		if got := formatFactor(bound); got != want {
			t.Errorf("%v prints as %s, want %s", bound, got, want)
		}
	}
}
