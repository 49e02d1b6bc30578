//go:build explore

// Command simulate is what scripts/simulate.sh builds and runs.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/locklab/locklab/harness"
	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/harness/report"
	"github.com/locklab/locklab/harness/workload"
	"github.com/locklab/locklab/internal/simulate"
	"github.com/spf13/pflag"
)

func main() {
	if err := run(os.Stdout, os.Stderr, os.Args[1:]); err != nil && !errors.Is(err, pflag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "simulate:", err)
		os.Exit(2)
	}
}

func run(stdout, stderr io.Writer, args []string) error {
	w, flags := simulate.Workload(), pflag.NewFlagSet("scripts/simulate.sh", pflag.ContinueOnError)
	w.Simulate = simulate.Trial
	for _, p := range w.Params {
		flags.String(p.Name, p.Default, p.Usage)
	}
	settings := harness.Settings{Pin: "none"}
	flags.IntVar(&settings.Trials, "trials", 6, "runs of each configuration, which differ only in jitter")
	flags.Uint64Var(&settings.Seed, "seed", 1, "seed of that jitter")
	out := flags.String("out", "", "the new results `folder` (default: one under results/)")
	asJSON := flags.Bool("json", false, "print a JSON record for each trial, in place of tables")
	if err := flags.Parse(args); err != nil {
		return err
	}
	if flags.NArg() > 0 {
		return fmt.Errorf("unexpected argument %q: give values by flag; see --help", flags.Arg(0))
	}
	e := harness.Experiment{Name: "simulated", Title: "a prediction from a model of the caches, and not a measurement", Workload: w.Name, Lists: map[string]string{}}
	for _, table := range w.Tables {
		e.Tables = append(e.Tables, table.Name)
	}
	for _, p := range w.Params {
		e.Lists[p.Name] = flags.Lookup(p.Name).Value.String()
	}
	if e.Lists["transfer"] == "" {
		measured, err := harness.DetectHost().TransferTime()
		if err != nil {
			return fmt.Errorf("cannot time a line transfer here (%w): give --transfer, as in 50ns", err)
		}
		e.Lists["transfer"] = measured.String()
	}

	// No real host has these facts, so the records are never pooled with measured ones.
	lab := harness.Lab{Workloads: workload.Workloads{w}, Host: harness.Host{Hostname: "simulator", Model: "SIMULATED machine", OS: "simulated", Arch: "none"}.Imagine(simulate.MostCores)}
	plan, _, err := lab.Plan(settings, []harness.Experiment{e})
	if err != nil {
		return err
	}
	session, err := lab.Start(lab.Manifest(plan, "simulator"), harness.Saving{Dir: *out, Label: "simulated", Derived: report.Files()})
	if err != nil {
		return err
	}
	fmt.Fprintf(stderr, "Simulating %d trials, with a line transfer of %s\n", plan.Size(), e.Lists["transfer"])
	err = session.Measure(context.Background(), 0, func(r record.Record) error {
		if *asJSON {
			return r.WriteLine(stdout)
		}
		return nil
	})
	if err = errors.Join(err, session.Close()); err != nil {
		return err
	}
	summary, err := report.New(session.Results, lab.Workloads)
	if err != nil {
		return err
	}
	if !*asJSON {
		err = summary.Text(stdout)
	}
	fmt.Fprintln(stderr, "Results are in", session.Dir)
	return errors.Join(err, summary.Save(session.Dir))
}
