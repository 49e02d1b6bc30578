// Package experiments declares the built-in experiments and suites, sized to
// the number of CPUs.
package experiments

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/harness"
	"github.com/locklab/locklab/harness/workload"
	"github.com/locklab/locklab/internal/names"
)

type lists = map[string]string

// A Suite is a named set of experiments.
type Suite struct {
	Name, Title string
	Experiments []harness.Experiment
}

// All returns the built-in experiments.
func All(cpus int) []harness.Experiment {
	return slices.Concat(counterExperiments(cpus), packetExperiments(cpus), mandelExperiments(cpus), taskExperiments(cpus))
}

// Suites returns the built-in suites.
func Suites(cpus int) []Suite {
	return []Suite{
		{"quick", "a short slice of the main experiments, in under a minute", quick(cpus)},
		{"full", "every experiment, sized for a 16-core host: 1 to 64 threads, in under an hour", fullSuite()},
		{"counters", "every counter experiment at full length", counterExperiments(cpus)},
		{"packets", "every packet experiment at full length", packetExperiments(cpus)},
		{"mandel", "every Mandelbrot experiment at full length", mandelExperiments(cpus)},
		{"tasks", "every experiment on the task runtimes", taskExperiments(cpus)},
	}
}

// Find returns the experiments that a suite's or an experiment's name stands for.
func Find(name string, cpus int) ([]harness.Experiment, error) {
	choices := Suites(cpus)
	for _, e := range All(cpus) {
		choices = append(choices, Suite{Name: e.Name, Experiments: []harness.Experiment{e}})
	}
	choices = append(choices, Suite{Name: "all", Experiments: All(cpus)})
	nameOf := func(s Suite) string { return s.Name }
	if suite, found := names.Lookup(choices, name, nameOf); found {
		return suite.Experiments, nil
	}
	return nil, names.Unknown("suite or experiment", name, names.Of(choices, nameOf))
}

// with returns the experiment with some of its lists replaced.
func with(e harness.Experiment, changes lists) harness.Experiment {
	e.Lists = maps.Clone(e.Lists)
	maps.Copy(e.Lists, changes)
	return e
}

// ladder returns 1, 2, 4 ... up to cpus, and then each multiple of cpus.
func ladder(cpus int, multiples ...int) []int {
	var counts []int
	for n := 1; n < cpus; n *= 2 {
		counts = append(counts, n)
	}
	counts = append(counts, cpus)
	for _, m := range multiples {
		counts = append(counts, m*cpus)
	}
	return counts
}

// threadList writes thread counts as a list.
func threadList(counts ...int) string {
	var items []string
	for _, n := range counts {
		items = append(items, strconv.Itoa(min(n, workload.MaxThreads)))
	}
	return strings.Join(slices.Compact(items), ",")
}
