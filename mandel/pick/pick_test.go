package pick

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/harness"
	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/harness/workload"
	"github.com/locklab/locklab/mandel"
)

// answered makes up a race's records. cost gives a task's time beyond its pixels; a negative one is a timeout.
func answered(t *testing.T, q Question, trials int, cost func(lock, wait string) float64) (Answer, string) {
	t.Helper()
	q.Deque, q.Threads = "locked", 2
	race, err := newRace(q, 2, 20)
	if err != nil {
		t.Fatal(err)
	}
	lab := harness.Lab{Workloads: workload.Workloads{mandel.Workload()}}
	if err := json.Unmarshal([]byte(`{"cpus":[{"id":0},{"id":1,"core":1}]}`), &lab.Host); err != nil {
		t.Fatal(err)
	}
	plan, notes, err := lab.Plan(harness.Settings{Trials: trials, Pin: "compact"}, race.Experiments)
	if err != nil || len(notes) > 0 {
		t.Fatal(err, notes)
	}
	results := harness.Results{Manifest: lab.Manifest(plan, "test")}
	for _, e := range plan.Experiments {
		for _, p := range e.Configs {
			for trial := range trials {
				extra := cost(p["lock"].String(), p["wait"].String())
				v := (20*float64(p["grain"].Int()) + extra) * (1 + 0.002*float64(trial))
				r := record.Record{Experiment: e.Name, Workload: "mandel", Params: p, Trial: trial, Status: record.OK,
					Metrics: map[string]float64{"worker_ns_per_task": v, "busy_jain": 1 - extra/100, "gap_p999_ns": math.Max(100-extra, 1)}}
				if extra < 0 {
					r.Status = record.TimedOut
				}
				results.Records = append(results.Records, r)
			}
		}
	}
	a, err := race.Answer(results)
	var text strings.Builder
	if err == nil {
		err = race.Text(&text, results, a)
	}
	if _, jsonErr := json.Marshal(a); err != nil || jsonErr != nil {
		t.Fatal(err, jsonErr)
	}
	return a, text.String()
}

func spinnersLead(lock, wait string) float64 {
	switch lock + "/" + wait {
	case "/":
		return 0
	case "ttas/yield":
		return 8
	case "tas/spin":
		return 8.1
	case "ticket/spin":
		return -1
	case "futex/":
		return 28
	}
	return 18
}

func TestTheWinnerAndItsTies(t *testing.T) {
	a, text := answered(t, Question{Goal: "throughput"}, 10, spinnersLead)
	if a.Recommended != "ttas" || a.Wait != "yield" || !slices.Equal(a.Tied, []string{"ttas", "tas"}) || a.NoDifference {
		t.Errorf("got %+v", a)
	}
	for _, want := range []string{"Equivalent to it: tas/spin.", "every trial: ticket/spin.", "1.10 times", "about 1.01us a task", `locks.New("ttas", locks.Options{Wait: locks.Yield`} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestWholeRowsShowNoDifference(t *testing.T) {
	a, text := answered(t, Question{Goal: "throughput", Task: time.Second}, 10, spinnersLead)
	if a.Recommended != "mutex" || !a.NoDifference || a.Grain != Row || a.MattersBelowNs < 1000 || a.MattersBelowNs > 1020 {
		t.Errorf("got %+v", a)
	}
	if !strings.Contains(text, "No difference") || !strings.Contains(text, "your longer tasks") {
		t.Error(text)
	}
}

func TestEachGoalRanksByItsOwnFigure(t *testing.T) {
	for goal, want := range map[string]string{"Fairness": "ttas", "tail": "futex"} {
		if a, _ := answered(t, Question{Goal: goal}, 10, spinnersLead); a.Recommended != want {
			t.Errorf("%s: got %s, want %s", goal, a.Recommended, want)
		}
	}
}

func TestTooFewTrialsGiveNoVerdict(t *testing.T) {
	a, text := answered(t, Question{Goal: "throughput"}, 2, spinnersLead)
	if a.Conclusive || a.NoDifference || a.MattersBelowNs != 0 || slices.Contains(a.Tied, "futex") || !strings.Contains(text, "too few trials to tell") {
		t.Errorf("got %+v\n%s", a, text)
	}
}

func TestATaskLengthBecomesAGrain(t *testing.T) {
	for task, want := range map[time.Duration]int64{time.Nanosecond: 1, 2 * time.Microsecond: 100} {
		if race, _ := newRace(Question{Goal: "tail", Threads: 2, Task: task}, 2, 20); race.grain != want {
			t.Errorf("%v: grain %d, want %d", task, race.grain, want)
		}
	}
}

func TestNoiseIsNeverCalledNoDifference(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	a, text := answered(t, Question{Goal: "throughput"}, 10, func(string, string) float64 { return 200 * random.Float64() })
	if a.NoDifference || !a.Ranking[1].Undecided || !strings.Contains(text, "No winner") || !strings.Contains(text, "--budget") {
		t.Errorf("got %+v\n%s", a, text)
	}
}
