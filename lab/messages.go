package lab

import (
	"fmt"
	"strings"

	"github.com/locklab/locklab/harness/record"
)

// runWarnings returns each of the records' warnings once. Tables have footnotes
// for those about single trials, so these are included only if all is set.
func runWarnings(records []record.Record, all bool) []string {
	const timeouts = "timeout: stopped at the time limit, so the figures are partial or unchecked; raise --timeout"
	var order []string
	counts := map[string]int{}
	count := func(warning string) {
		if counts[warning]++; counts[warning] == 1 {
			order = append(order, warning)
		}
	}
	for _, r := range records {
		for _, warning := range r.Warnings {
			count(warning)
		}
		if r.Status == record.TimedOut {
			count(timeouts)
		}
	}
	var warnings []string
	for _, warning := range order {
		if record.IsRunWarning(warning) {
			warnings = append(warnings, warning)
		} else if all {
			warnings = append(warnings, fmt.Sprintf("%s (%d of %d trials)", warning, counts[warning], len(records)))
		}
	}
	return warnings
}

// failedTrials describes the first failure of each configuration, or returns nil.
func failedTrials(records []record.Record) error {
	const mostShown = 10
	var details strings.Builder
	failed, shown := 0, map[string]bool{}
	for _, r := range records {
		if r.Status != record.Failed {
			continue
		}
		failed++
		if name := r.Experiment + " " + r.Params.String(); !shown[name] && len(shown) < mostShown {
			shown[name] = true
			fmt.Fprintf(&details, "\n  %s, trial %d: %s", name, r.Trial, r.Error)
		}
	}
	if failed == 0 {
		return nil
	}
	return fmt.Errorf("%d of %d trials failed:%s", failed, len(records), details.String())
}
