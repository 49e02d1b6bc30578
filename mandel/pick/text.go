package pick

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/locklab/locklab/harness"
	"github.com/locklab/locklab/harness/report"
	"github.com/locklab/locklab/harness/workload"
)

func goCode(deque string, p Place) string {
	options := "Slots: workers"
	if p.Wait != "" {
		options = "Wait: locks." + strings.ToUpper(p.Wait[:1]) + p.Wait[1:] + ", " + options
	}
	const check = "if err != nil {\n\treturn err\n}\n"
	return fmt.Sprintf("lock, err := locks.New(%q, locks.Options{%s})\n%stasks, err := deque.New[Task](%q, deque.Options{Lock: lock})\n%s",
		p.Lock, options, check, deque, check)
}

func (p Place) name() string {
	if p.Wait == "" {
		return p.Lock
	}
	return p.Lock + "/" + p.Wait
}

func listed(places []Place, keep func(Place) bool) string {
	var kept []string
	for _, p := range places {
		if keep(p) {
			kept = append(kept, p.name())
		}
	}
	return strings.Join(kept, ", ")
}

func formatTime(nanoseconds float64) string { return report.Format(nanoseconds, workload.Nanoseconds) }

// Text writes the ranking, and then the answer in words.
func (r Race) Text(w io.Writer, results harness.Results, a Answer) error {
	if err := report.Table(w, results, racedWorkload(), askedExperiment, r.goal.table()); err != nil {
		return err
	}
	var out strings.Builder
	fmt.Fprintf(&out, "A task is about %s of work.\n", formatTime(a.TaskNs))
	if r.shortened {
		out.WriteString("That is the longest that is raced. With your longer tasks, the locks differ less still.\n")
	}
	out.WriteString(a.verdict())
	if unclear := listed(a.Ranking, func(p Place) bool { return p.Undecided }); unclear != "" && a.Conclusive {
		fmt.Fprintf(&out, "Undecided, and so perhaps as good or better: %s.\n--budget 2m gives those more rounds.\n", unclear)
	}
	if stuck := listed(a.Ranking, func(p Place) bool { return !p.Finished }); stuck != "" {
		fmt.Fprintf(&out, "Not ranked, as they did not finish every trial: %s.\n", stuck)
	}
	if a.VsReference > 0 {
		fmt.Fprintf(&out, "With %s a task takes %s times as long as with chaselev, which has no lock but steals one task at a time.\n",
			a.choice(), report.Format(a.VsReference, workload.Number))
	}
	if a.MattersIsBound {
		fmt.Fprintf(&out, "Even the finest tasks showed no lock to be behind in throughput. Any gap that noise hid stops mattering by about %s a task.\n", formatTime(a.MattersBelowNs))
	} else if a.MattersBelowNs > 0 {
		fmt.Fprintf(&out, "Above about %s a task the choice stops mattering for throughput: all ranked locks are then within %s.\n",
			formatTime(a.MattersBelowNs), report.Format(negligible, workload.Percent))
	}
	_, err := fmt.Fprintf(w, "\n%s\n\t%s\n", &out, strings.ReplaceAll(strings.TrimSpace(a.Code), "\n", "\n\t"))
	return err
}

func (a Answer) choice() string { return Place{Lock: a.Recommended, Wait: a.Wait}.name() }

func (a Answer) verdict() string {
	others := listed(a.Ranking, func(p Place) bool { return p.Tied && p.name() != a.choice() })
	switch {
	case !a.Conclusive:
		return fmt.Sprintf("No answer: there were too few trials to tell locks apart. Use %s, or raise --trials.\n", a.choice())
	case a.NoDifference:
		return fmt.Sprintf("No difference: for %s, every lock that finished is equivalent to the best. Use %s.\n", a.Goal, a.choice())
	case !slices.ContainsFunc(a.Ranking, Place.behind) && slices.ContainsFunc(a.Ranking, func(p Place) bool { return p.Undecided }):
		return fmt.Sprintf("No winner: for %s, no lock is shown to be behind the best. For now, use %s.\n", a.Goal, a.choice())
	case others == "":
		return fmt.Sprintf("Best for %s: %s. No other lock is shown to be equivalent.\n", a.Goal, a.choice())
	}
	verdict := fmt.Sprintf("Best for %s: %s.\nEquivalent to it: %s.\n", a.Goal, a.choice(), others)
	if a.Recommended != plainLock && slices.Contains(a.Tied, plainLock) {
		verdict += "So a plain sync.Mutex will do as well.\n"
	}
	return verdict
}
