// Package pick answers which lock should guard a work-stealing deque on this
// host, by racing every lock and wait policy inside the Mandelbrot stealer.
package pick

import (
	"fmt"
	"maps"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/locklab/locklab/harness"
	"github.com/locklab/locklab/harness/workload"
	"github.com/locklab/locklab/internal/names"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/mandel"
)

const (
	// view makes the first workers' blocks cheap, so that they must steal.
	view = "-2:2:0:2"
	// Row is the pixels in one row of the plane.
	Row = 2000
	// reference is the deque with no lock, which the others are measured against.
	reference = "chaselev"

	// finestGrain makes tasks of about 100 ns, against which a lock's cost stands out.
	finestGrain = 4
	// trialTime is what a trial aims for, so that all fit the time budget.
	trialTime = 16 * time.Millisecond
	// mostTasks bounds the time spent filling the deques.
	mostTasks = 1 << 20

	askedExperiment  = "pick"
	finestExperiment = "pick-finest"
)

// A Question is the user's situation.
type Question struct {
	Threads int
	// Deque names a deque that has a lock.
	Deque string
	// Grain is the pixels in a task, and Task the time that one takes. With neither, tasks are the finest.
	Grain int64
	Task  time.Duration
	// Goal is one of [Goals].
	Goal string
}

// A Race is the experiments that answer a question.
type Race struct {
	Question
	Experiments []harness.Experiment
	// OwnLocks names the locks that the user added to the lab, which their program must register too.
	OwnLocks []string
	goal     goal
	grain    int64
	taskNs   float64
	// shortened says that the race has shorter tasks than were asked for.
	shortened bool
}

// NewRace sizes a race to this host, on which cpus threads run at once.
func NewRace(q Question, cpus int) (Race, error) {
	pixelTime, err := mandel.PixelTime(view)
	if err != nil {
		return Race{}, err
	}
	return newRace(q, cpus, pixelTime)
}

func newRace(q Question, cpus int, pixelTime float64) (Race, error) {
	g, err := findGoal(q.Goal)
	if err != nil {
		return Race{}, err
	}
	q.Goal = g.name
	r := Race{Question: q, goal: g, grain: finestGrain}
	pixelsIn := func(d time.Duration) int64 { return max(int64(math.Round(float64(d)/pixelTime)), 1) }
	if q.Task > 0 {
		r.grain = pixelsIn(q.Task)
	} else if q.Grain > 0 {
		r.grain = q.Grain
	}
	// Longer tasks would leave a short trial too few of them to share out.
	if r.grain > Row {
		r.grain, r.shortened = Row, true
	}
	r.taskNs = pixelTime * float64(r.grain)
	pixels := pixelsIn(trialTime) * int64(min(q.Threads, cpus))
	r.Experiments = r.experiments(askedExperiment, r.grain, pixels, g.sample)
	if r.grain > finestGrain {
		r.Experiments = append(r.Experiments, r.experiments(finestExperiment, finestGrain, pixels/2, 0)...)
	}
	return r, nil
}

// Table is the one that ranks the locks.
func (r Race) Table() workload.Table { return r.goal.table() }

func (r Race) experiments(name string, grain, pixels int64, sample time.Duration) []harness.Experiment {
	// Taking a task costs about as much as a pixel.
	pixels = min(pixels*grain/(grain+1), grain*mostTasks)
	if sample > 0 {
		// A p99.9 needs a thousand gaps, and a worker's first task has none.
		pixels = max(pixels/2, grain*int64(1100+r.Threads))
	}
	locked := harness.Experiment{
		Name: name, Title: "which lock should guard the deque?", Workload: "mandel", Tables: []string{"time", "gaps"},
		Lists: map[string]string{
			"deque": r.Deque, "lock": strings.Join(names.Of(locks.Kinds(), func(k locks.Kind) string { return k.Name }), ","), "wait": "all", "threads": strconv.Itoa(r.Threads), "kernel": "scalar",
			"view": view, "size": fmt.Sprintf("%dx%d", Row, pixels/Row+2), "grain": fmt.Sprint(grain), "sample": sample.String(),
		},
		// A spinning FIFO lock on too few CPUs would use up the whole budget.
		Timeout: time.Second, GiveUp: 2,
	}
	free := locked
	free.Lists = maps.Clone(locked.Lists)
	free.Lists["deque"] = reference
	delete(free.Lists, "lock")
	delete(free.Lists, "wait")
	return []harness.Experiment{locked, free}
}
