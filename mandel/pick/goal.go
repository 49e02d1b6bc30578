package pick

import (
	"fmt"
	"time"

	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/harness/workload"
	"github.com/locklab/locklab/internal/names"
)

// A goal is what to rank the locks by.
type goal struct {
	name, title string
	columns     []workload.Column
	// sample is the limit on the pass that times gaps, if the goal needs it.
	sample time.Duration
}

var (
	perTask  = workload.Column{Metric: "worker_ns_per_task", Header: "time/task", Unit: workload.Nanoseconds}
	busyJain = workload.Column{Metric: "busy_jain", Header: "busy Jain", Unit: workload.Fraction, HigherIsBetter: true}
	steals   = workload.Column{Metric: "steals", Header: "steals", Unit: workload.Whole}
)

var goals = []goal{
	{name: "throughput", title: "A worker's time for each task", columns: []workload.Column{perTask, busyJain, steals}},
	{name: "fairness", title: "How evenly the workers were kept busy", columns: []workload.Column{busyJain, perTask, steals}},
	{name: "tail", title: "A worker's gaps between tasks, with one reading of the clock", sample: time.Second, columns: []workload.Column{
		{Metric: "gap_p999_ns", Header: "gap p99.9", Unit: workload.Nanoseconds},
		{Metric: "gap_p99_ns", Header: "gap p99", Unit: workload.Nanoseconds},
		{Metric: "gap_max_ns", Header: "gap max", Unit: workload.Nanoseconds},
		perTask,
	}},
}

func goalName(g goal) string { return g.name }

// Goals names what locks can be ranked by, the default first.
func Goals() []string {
	return names.Of(goals, goalName)
}

func findGoal(name string) (goal, error) {
	g, err := names.Find("goal", goals, name, goalName)
	if err != nil {
		return goal{}, fmt.Errorf("--goal: %w", err)
	}
	return g, nil
}

func (g goal) table() workload.Table {
	return workload.Table{
		Title: g.title, Columns: g.columns, Mute: []string{"overlap: "},
		Unranked: func(p record.Params) bool { return !p.Has("lock") },
	}
}
