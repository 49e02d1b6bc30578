package lab

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/locklab/locklab/harness"
	"github.com/locklab/locklab/harness/workload"
	"github.com/locklab/locklab/mandel/pick"
	"github.com/locklab/locklab/strategies/deque"
	"github.com/spf13/cobra"
)

// pickLimit keeps the answer under half a minute, unless --budget, --trials or --timeout asks for more.
const pickLimit = 27 * time.Second

type pickFlags struct {
	pick.Question
	threads, grain string
}

func pickCommand(p program) *cobra.Command {
	var (
		flags = measureFlags{program: p}
		asked pickFlags
	)
	cmd := &cobra.Command{
		Use:   "pick",
		Short: "Recommend a lock for a work-stealing deque on this host",
		Long:  "Race every lock and wait policy inside the Mandelbrot stealer, and recommend one, in under 30 seconds.",
		Example: `  locklab pick
  locklab pick --task 2us --threads 8 --goal tail
  locklab pick --grain row --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := flags.check(cmd.Flags()); err != nil {
				return err
			}
			s, err := newInvocation(cmd, flags)
			if err != nil {
				return err
			}
			return runPick(cmd, s, asked)
		},
	}
	cmd.Flags().StringVar(&asked.threads, "threads", "max", "`number` of workers, at least 2")
	cmd.Flags().DurationVar(&asked.Task, "task", 0, "how long one of your tasks takes (default: about 100ns, where locks differ most)")
	cmd.Flags().StringVar(&asked.grain, "grain", "", "`pixels` in a task, or row, in place of --task")
	cmd.Flags().StringVar(&asked.Goal, "goal", pick.Goals()[0], "what to rank by: "+strings.Join(pick.Goals(), ", "))
	cmd.Flags().StringVar(&asked.Deque, "deque", lockingDeques()[0], "the deque to guard: "+strings.Join(lockingDeques(), ", "))
	complete(cmd, "goal", pick.Goals())
	complete(cmd, "deque", lockingDeques())
	flags.register(cmd, "save the trials in this new `folder`")
	cmd.Flags().Lookup("json").Usage = "print the answer as one JSON object"
	cmd.Flags().Lookup("timeout").Usage = "time limit of each trial (default 1s)"
	return cmd
}

func lockingDeques() []string {
	var names []string
	for _, kind := range deque.Kinds() {
		if kind.Locks {
			names = append(names, kind.Name)
		}
	}
	return names
}

func (f pickFlags) question(cmd *cobra.Command, cpus int) (q pick.Question, err error) {
	q = f.Question
	if q.Deque = strings.ToLower(q.Deque); !slices.Contains(lockingDeques(), q.Deque) {
		return q, fmt.Errorf("--deque: %q has no lock to pick: use %s", f.Deque, strings.Join(lockingDeques(), " or "))
	}
	if strings.EqualFold(f.threads, "max") {
		q.Threads = max(cpus, 2)
	} else if q.Threads, err = strconv.Atoi(f.threads); err != nil || q.Threads < 2 {
		return q, fmt.Errorf("--threads: %q will not do: give max or one number from 2 up, as a lone worker has no thieves", f.threads)
	}
	switch hasTask := cmd.Flags().Changed("task"); {
	case hasTask && q.Task <= 0:
		return q, fmt.Errorf("--task: %v is not a task's length: give a positive time, as in 500ns", q.Task)
	case !cmd.Flags().Changed("grain"):
	case hasTask:
		return q, errors.New("--task and --grain both set a task's length: give only one")
	case strings.EqualFold(f.grain, "row"):
		q.Grain = pick.Row
	default:
		if q.Grain, err = strconv.ParseInt(f.grain, 10, 64); err != nil || q.Grain < 1 {
			return q, fmt.Errorf("--grain: %q will not do: give row or one number of pixels from 1 up", f.grain)
		}
	}
	return q, nil
}

func runPick(cmd *cobra.Command, s *invocation, asked pickFlags) error {
	cpus, err := s.lab.CPUs(s.settings.Pin)
	if err != nil {
		return err
	}
	question, err := asked.question(cmd, cpus)
	if err != nil {
		return err
	}
	race, err := pick.NewRace(question, cpus)
	if err != nil {
		return err
	}
	race.OwnLocks = s.program.addedLocks
	plan, err := s.plan(race.Experiments)
	if err != nil {
		return err
	}
	if !cmd.Flags().Changed("trials") && !cmd.Flags().Changed("timeout") {
		s.limit = cmp.Or(s.settings.Budget, pickLimit)
	}
	s.deciding = []workload.Table{race.Table()}
	s.verdict = func(results harness.Results) error {
		if results.Planned() < plan.Size() {
			s.warn(fmt.Sprintf("the answer rests on %d of %d trials; give --trials to run them all, however long that takes", results.Planned(), plan.Size()))
		}
		answer, err := race.Answer(results)
		switch {
		case err != nil:
			return err
		case s.json:
			return json.NewEncoder(s.stdout).Encode(answer)
		}
		return race.Text(s.stdout, results, answer)
	}
	return s.start(cmd.Context(), plan)
}
