package workload_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"testing"

	"github.com/locklab/locklab/harness"
	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/harness/workload"
)

// squares has each worker add up the same squares.
var squares = workload.Workload{
	Name: "squares",
	Params: []workload.Param{
		{Name: "threads", Default: "max", Domain: workload.Threads()},
		{Name: "count", Default: "1000", Domain: workload.Counts(1, 1e9)},
	},
	Run: func(t *workload.Trial) error {
		sums := make([]uint64, t.Params["threads"].Int())
		_, err := t.Measure(workload.Job{Workers: len(sums), Work: func(w *workload.Worker) {
			var sum uint64
			for n, more := uint64(1), w.Allow(uint64(t.Params["count"].Int())); more; n, more = n+1, w.Count() {
				sum += n * n
			}
			sums[w.Index] = sum
		}})
		if err == nil {
			t.SetChecksum(sums[0])
		}
		return err
	},
}

// Each trial starts this program again.
func TestMain(m *testing.M) {
	harness.ServeTrial(workload.Workloads{squares})
	os.Exit(m.Run())
}

// A program would give its workload to lab.WithWorkload, and get a command for it. This runs one by hand.
func Example() {
	lab := harness.Lab{Workloads: workload.Workloads{squares}, Host: harness.DetectHost()}
	plan, _, err := lab.Plan(harness.Settings{Trials: 1, Pin: "compact"}, []harness.Experiment{
		{Name: "example", Workload: "squares", Lists: map[string]string{"threads": "2", "count": "3"}},
	})
	if err != nil {
		log.Fatal(err)
	}
	err = lab.Run(context.Background(), plan, nil, func(r record.Record) error {
		fmt.Println(r.Params, r.Status, r.PerWorker, r.Checksum)
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output: count=3 threads=2 ok [3 3] e
}
