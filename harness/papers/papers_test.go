package papers

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/counters"
	"github.com/locklab/locklab/harness"
	"github.com/locklab/locklab/harness/internal/host"
	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/harness/workload"
	"github.com/locklab/locklab/mandel"
	"github.com/locklab/locklab/packets"
	apps "github.com/locklab/locklab/workloads"
)

var workloads = workload.Workloads{counters.Workload(), packets.Workload(), mandel.Workload(), apps.Workload()}

// A trial is a made-up record, with short ways to read its parameters.
type trial struct {
	*record.Record
	cpus float64
}

func (t trial) is(param, value string) bool { return t.Params[param].String() == value }
func (t trial) count(param string) float64  { return float64(t.Params[param].Int()) }
func (t trial) in(experiment string) bool   { return strings.HasSuffix(t.Experiment, "-"+experiment) }

// A world makes up trials in which a paper is right. Each heresy changes them so that one claim is wrong.
type world struct {
	truth    func(trial)
	heresies map[string]func(trial)
}

// scaled multiplies a metric, or the seconds, of the trials that meet a condition.
func scaled(metric string, factor float64, where func(trial) bool) func(trial) {
	return func(t trial) {
		if where(t) && metric == "seconds" {
			t.Seconds *= factor
		} else if where(t) {
			t.Metrics[metric] *= factor
		}
	}
}

func planned(t *testing.T, p Paper, cpus int, full bool) (harness.Lab, harness.Plan) {
	t.Helper()
	lab := harness.Lab{Workloads: workloads}
	for id := range cpus {
		lab.Host.CPUs = append(lab.Host.CPUs, host.CPU{ID: id, Core: id})
	}
	plan, notes, err := lab.Plan(harness.Settings{Trials: 10, Pin: "compact"}, p.Experiments(cpus, full))
	if err != nil || len(notes) > 0 {
		t.Fatalf("%s on %d CPUs: %v %q", p.Name, cpus, err, notes)
	}
	return lab, plan
}

func judged(t *testing.T, p Paper, cpus int, change func(trial)) map[string]Verdict {
	t.Helper()
	lab, plan := planned(t, p, cpus, false)
	results := harness.Results{Manifest: lab.Manifest(plan, "test")}
	for _, e := range plan.Experiments {
		for _, params := range e.Configs {
			for n := range plan.Trials {
				r := record.Record{
					Experiment: e.Name, Workload: e.Workload, Params: params, Trial: n, Status: record.OK, Seconds: 1,
					PerWorker: make([]uint64, params["threads"].Int()), Metrics: map[string]float64{},
				}
				worlds[p.Name].truth(trial{&r, float64(cpus)})
				change(trial{&r, float64(cpus)})
				results.Records = append(results.Records, r)
			}
		}
	}
	verdicts := map[string]Verdict{}
	for _, v := range Judge(results, workloads) {
		verdicts[v.ID] = v
	}
	if _, err := json.Marshal(verdicts); err != nil || len(verdicts) != len(p.Claims) {
		t.Fatal(err, verdicts)
	}
	return verdicts
}

func TestEveryClaimReachesEveryVerdict(t *testing.T) {
	for _, p := range All() {
		truth := judged(t, p, 16, func(trial) {})
		timeouts := judged(t, p, 16, func(t trial) {
			if t.Trial == 3 {
				t.Status = record.TimedOut
			}
		})
		for _, claim := range p.Claims {
			t.Run(p.Name+"/"+claim.ID, func(t *testing.T) {
				t.Parallel()
				expect := func(v Verdict, want string) {
					t.Helper()
					if v.Verdict != want {
						t.Errorf("got %s, want %s: %s", v.Verdict, want, v.Measured)
					}
				}
				heresy := worlds[p.Name].heresies[claim.ID]
				expect(truth[claim.ID], confirmed)
				expect(timeouts[claim.ID], inconclusive)
				expect(judged(t, p, 16, heresy)[claim.ID], refuted)
				expect(judged(t, p, 16, func(t trial) {
					if t.Trial%2 == 0 {
						heresy(t)
					}
				})[claim.ID], inconclusive)
				if claim.CPUs > 1 {
					nearest := judged(t, p, claim.CPUs-1, heresy)[claim.ID]
					if expect(nearest, fmt.Sprintf("needs %d CPUs", claim.CPUs)); !strings.HasPrefix(nearest.Measured, "nearest") || strings.Contains(nearest.Measured, "not measured") {
						t.Errorf("measured: %s", nearest.Measured)
					}
				}
				if bounded := slices.DeleteFunc(slices.Clone(truth[claim.ID].Figures), func(f Figure) bool { return f.Wanted == "" }); len(bounded) > 4 {
					t.Errorf("%d checks would refute too often by chance", len(bounded))
				}
			})
		}
	}
}

func TestNoRecordsDecideNothing(t *testing.T) {
	for _, p := range All() {
		lab, plan := planned(t, p, 16, false)
		plan.Experiments = plan.Experiments[:1]
		for _, v := range Judge(harness.Results{Manifest: lab.Manifest(plan, "test")}, workloads) {
			if v.Verdict != inconclusive {
				t.Errorf("%s: %s", v.ID, v.Verdict)
			}
		}
	}
}

func TestAPaperTakesAFewMinutesOnAnyHost(t *testing.T) {
	for _, p := range All() {
		for _, cpus := range []int{1, 2, 4, 9, 16, 17, 256} {
			planned(t, p, cpus, true)
			lab, plan := planned(t, p, cpus, false)
			if _, estimate, err := lab.Remaining(plan, nil); err != nil || estimate > 8*time.Minute {
				t.Errorf("%s on %d CPUs: %v, %v", p.Name, cpus, estimate, err)
			}
		}
	}
}

func TestAnIntervalNeedsSixRounds(t *testing.T) {
	for rounds, want := range map[int]string{5: inconclusive, 6: confirmed} {
		if f := (check{"", append(slices.Repeat(series{2}, rounds), math.NaN()), atLeast(1)}).figure(); f.Outcome != want {
			t.Errorf("%d rounds: %s", rounds, f.Outcome)
		}
	}
}
