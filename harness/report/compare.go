package report

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/locklab/locklab/harness"
	"github.com/locklab/locklab/harness/internal/summary"
	"github.com/locklab/locklab/harness/internal/text"
	"github.com/locklab/locklab/harness/workload"
)

// DefaultDrift is how far two runs of one plan on one host may differ as a whole.
const DefaultDrift = 0.10

// A Change is one configuration in two runs. docs/reports.md describes its fields.
type Change = summary.Change

// A Comparison sets a later run beside an earlier one.
type Comparison struct {
	Changes []Change
	// Facts lists what differs between the hosts, the software and the settings.
	Facts     []string
	drift     float64
	workloads workload.Workloads // of both runs
}

// Compare matches configurations by experiment and parameters, or by parameters alone where that is unambiguous.
func Compare(before, after *Report, metric string, drift float64) (Comparison, error) {
	c := Comparison{Facts: differingFacts(before.results, after.results), drift: drift}
	for _, e := range slices.Concat(before.experiments, after.experiments) {
		c.workloads = append(c.workloads, e.Workload)
	}
	var err error
	c.Changes, err = summary.Compare(before.summaries(), after.summaries(), metric, drift)
	return c, err
}

func (r *Report) summaries() (all []summary.Experiment) {
	for _, e := range r.experiments {
		all = append(all, e.Experiment)
	}
	return all
}

func differingFacts(before, after harness.Results) []string {
	describe := func(r harness.Results) [][2]string {
		var facts [][2]string
		for _, f := range r.Host.Describe() {
			facts = append(facts, [2]string{f.Name, f.Value})
		}
		return append(facts, [][2]string{
			{"locklab", r.Version}, {"Go", r.GoVersion}, {"--pin", pinning(r)}, {"--seed", fmt.Sprint(r.Plan.Seed)}, {"--no-perf", fmt.Sprint(r.Plan.NoPerf)},
		}...)
	}
	var differences []string
	theirs := describe(after)
	for i, fact := range describe(before) {
		if fact != theirs[i] {
			differences = append(differences, fmt.Sprintf("%s: %s, then %s", fact[0], fact[1], theirs[i][1]))
		}
	}
	return differences
}

// JSON writes an object for each configuration, one on a line.
func (c Comparison) JSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	for _, changed := range c.Changes {
		if err := encoder.Encode(changed); err != nil {
			return err
		}
	}
	return nil
}

// Text writes a table for each experiment.
func (c Comparison) Text(w io.Writer, workloads workload.Workloads) error {
	var out strings.Builder
	if len(c.Facts) == 0 {
		out.WriteString("The hosts, software and settings are the same.\n")
	} else {
		out.WriteString("These differ between the runs:\n" + text.Indent + strings.Join(c.Facts, "\n"+text.Indent) + "\n")
	}
	judged, significant := 0, 0
	for _, changes := range summary.GroupBy(c.Changes, func(c Change) string { return c.Workload + " " + c.Experiment }) {
		measured, err := slices.Concat(workloads, c.workloads).Find(changes[0].Workload)
		if err != nil {
			return err
		}
		out.WriteString("\n" + changeTable(measured, changes))
		for _, changed := range changes {
			if changed.Low != nil {
				judged++
			}
			if changed.Significant {
				significant++
			}
		}
	}
	fmt.Fprintf(&out, "\nSignificant: %d of the %s that could be judged. A ratio is the second run's median over the first's.\n", significant, text.Plural(judged, "configuration"))
	fmt.Fprintf(&out, "Its interval spans the usual trials of both runs, and allows %s for drift between runs (--drift).\n", Format(c.drift, workload.Percent))
	_, err := io.WriteString(w, out.String())
	return err
}

func changeTable(w workload.Workload, changes []Change) string {
	configs := make([]*summary.Config, len(changes))
	for i, changed := range changes {
		configs[i] = &summary.Config{Params: changed.Params}
	}
	a := summary.FindAxes(w, configs)
	names := slices.Concat(a.Contenders, a.Conditions)
	g := text.Grid{AlignRight: slices.Concat(make([]bool, len(names)), []bool{true, true, true, true, false})}
	g.Caption(strings.TrimSuffix("== "+changes[0].Experiment+", "+changes[0].Metric+" ("+strings.Join(a.Fixed, ", ")+")", " ()"))
	g.Row(slices.Concat(names, []string{"first", "second", "ratio", "interval"})...)
	number := func(v *float64) string {
		if v == nil {
			return absent
		}
		return text.Number(*v)
	}
	for i, c := range changes {
		interval, outcome := absent, c.Note
		if c.Low != nil {
			interval, outcome = number(c.Low)+" to "+number(c.High), "not significant"
		}
		if c.Significant && *c.Low > 1 {
			outcome = "significant: HIGHER"
		} else if c.Significant {
			outcome = "significant: LOWER"
		}
		g.Row(append(configs[i].Cells(names), number(c.Old), number(c.New), number(c.Ratio), interval, outcome)...)
	}
	return g.String()
}
