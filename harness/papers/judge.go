package papers

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/locklab/locklab/harness"
	"github.com/locklab/locklab/harness/internal/summary"
	"github.com/locklab/locklab/harness/internal/text"
	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/harness/workload"
)

// The verdicts, besides "needs N CPUs".
const (
	confirmed    = "confirmed"
	refuted      = "refuted"
	inconclusive = "inconclusive"
)

// bounds are the values that a claim allows.
type bounds struct{ least, most float64 }

func atLeast(v float64) bounds { return bounds{v, math.Inf(1)} }
func atMost(v float64) bounds  { return bounds{math.Inf(-1), v} }

// near allows a paper's speed-up to be off by 15%.
func near(v float64) bounds { return bounds{0.85 * v, 1.15 * v} }

// anything is for a figure that is shown beside the others, and decides nothing.
var anything = bounds{math.Inf(-1), math.Inf(1)}

func (b bounds) String() string {
	switch {
	case b == anything:
		return ""
	case math.IsInf(b.most, 1):
		return fmt.Sprintf("at least %.4g", b.least)
	case math.IsInf(b.least, -1):
		return fmt.Sprintf("at most %.4g", b.most)
	}
	return fmt.Sprintf("%.4g to %.4g", b.least, b.most)
}

// A check is one figure that a claim bounds.
type check struct {
	what   string
	values series
	want   bounds
}

// A Verdict is the judgement of one claim. docs/reproduce.md describes its fields.
type Verdict struct {
	Paper      string `json:"paper"`
	ID         string `json:"id"`
	Verdict    string `json:"verdict"`
	PaperValue string `json:"paper_value"`
	Measured   string `json:"measured"`
	Claim      string `json:"claim"`
	Test       string `json:"test"`
	// Nearest says that the host has too few CPUs, so the figures are only the nearest that it can give.
	Nearest bool     `json:"nearest,omitempty"`
	Figures []Figure `json:"figures"`
}

// A Figure is the median of one check over the rounds, with its 95% interval.
type Figure struct {
	What   string   `json:"what"`
	Wanted string   `json:"wanted,omitempty"`
	Median *float64 `json:"median,omitempty"`
	Low    *float64 `json:"low,omitempty"`
	High   *float64 `json:"high,omitempty"`
	// Outcome is confirmed, refuted or inconclusive, or empty for a figure that decides nothing.
	Outcome string `json:"outcome,omitempty"`
}

// Value returns the median and its interval as text.
func (f Figure) Value() string {
	switch {
	case f.Median == nil:
		return "not measured, as trials are missing, failed or timed out"
	case f.Low == nil:
		return text.Number(*f.Median) + " (too few trials for an interval)"
	}
	return fmt.Sprintf("%s (%s to %s)", text.Number(*f.Median), text.Number(*f.Low), text.Number(*f.High))
}

func (c check) figure() Figure {
	f := Figure{What: c.what, Wanted: c.want.String(), Outcome: inconclusive}
	if known := c.values.known(); len(known) > 0 {
		s := summary.NewEstimate(known)
		if f.Median = &s.Center; s.HasInterval() {
			f.Low, f.High = &s.Lo, &s.Hi
		}
	}
	switch {
	case c.want == anything:
		f.Outcome = ""
	case f.Low == nil:
	case *f.Low >= c.want.least && *f.High <= c.want.most:
		f.Outcome = confirmed
	case *f.High < c.want.least || *f.Low > c.want.most:
		f.Outcome = refuted
	}
	return f
}

func (c Claim) judge(e evidence) Verdict {
	v := Verdict{Paper: e.paper, ID: c.ID, Claim: c.Says, PaperValue: c.PaperValue, Test: c.Test, Verdict: confirmed, Nearest: e.cpus < c.CPUs}
	var measured []string
	for _, check := range c.checks(e) {
		f := check.figure()
		if f.Outcome == refuted || f.Outcome == inconclusive && v.Verdict == confirmed {
			v.Verdict = f.Outcome
		}
		if v.Nearest {
			f.Outcome = ""
		}
		v.Figures, measured = append(v.Figures, f), append(measured, f.What+": "+f.Value())
	}
	if v.Measured = strings.Join(measured, "; "); v.Nearest {
		v.Verdict = fmt.Sprintf("needs %d CPUs", c.CPUs)
		v.Measured = fmt.Sprintf("nearest on this %d-CPU host: %s", e.cpus, v.Measured)
	}
	return v
}

// Judge returns a verdict for each claim of the papers that the results set out to reproduce.
func Judge(results harness.Results, workloads workload.Workloads) []Verdict {
	var verdicts []Verdict
	var e evidence
	for _, p := range All() {
		if !slices.ContainsFunc(results.Plan.Experiments, func(x harness.Experiment) bool { return x.Paper == p.Name }) {
			continue
		}
		if e.trials == nil {
			e = evidence{plan: results.Plan, cpus: results.CPUs(), trials: map[string][]record.Record{}}
			for _, r := range results.WithSpeedups(workloads).Records {
				e.trials[r.Experiment] = append(e.trials[r.Experiment], r)
			}
		}
		e.paper = p.Name
		for _, claim := range p.Claims {
			verdicts = append(verdicts, claim.judge(e))
		}
	}
	return verdicts
}
