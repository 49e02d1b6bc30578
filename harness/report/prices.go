package report

import (
	"fmt"
	"strings"

	"github.com/locklab/locklab/harness/internal/summary"
	"github.com/locklab/locklab/harness/internal/text"
	"github.com/locklab/locklab/harness/workload"
)

// price ends the sentence that names a winner.
func (s *tableView) price(ranked []*summary.Entry) string {
	var paid, unpaid []string
	for _, p := range s.Prices(ranked) {
		// A longest wait is a fact, though it may be unclear whether others had as long a one.
		if what, cost := s.describePrice(p); p.Standing == summary.Behind || p.Standing == summary.Undecided && p.Metric == summary.LongestWait {
			paid = append(paid, cost)
		} else if p.Metric != summary.Time {
			unpaid = append(unpaid, what)
		}
	}
	if collapses := s.Collapses(ranked[0]); len(collapses) > 0 {
		paid = append(paid, "it collapses with "+collapses[0].Describe(s.Conditions))
	}
	alone := ranked[0].Params["threads"].Int() == 1
	sentence := "."
	switch {
	case len(paid) > 0:
		sentence = ", but " + joinAnd(paid) + "."
	case alone:
		sentence = ", but one thread shows nothing of contention."
	case len(unpaid) > 0:
		sentence = ", and is not shown to pay for that in " + strings.Join(unpaid, " or ") + "."
	}
	if !alone && s.Values(summary.LongestWait) && ranked[0].Estimate(summary.LongestWait) == nil {
		sentence += " Its waits for the lock were not measured."
	}
	return sentence
}

func (s *tableView) describePrice(p summary.Price) (what, cost string) {
	leader := s.listing([]*summary.Entry{p.Leader})
	times := text.Number(p.Ratio.Value) + " times"
	if p.Collapsed() {
		times = "over 100 times"
	}
	switch p.Metric {
	case summary.LongestWait:
		return "its longest wait", "one thread waited " + Format(p.Value, workload.Nanoseconds)
	case summary.LeastShare:
		return "fairness", "one thread got only " + Format(p.Value, workload.Percent) + " of another's share"
	case summary.CPUTime:
		return "CPU time", fmt.Sprintf("it uses %s the CPU time of %s", times, leader)
	}
	return "speed", fmt.Sprintf("it takes %s as long as %s", times, leader)
}
