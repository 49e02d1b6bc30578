package mandel

import (
	"context"
	"os"
	"testing"
	"time"

	"github.com/locklab/locklab/harness"
	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/harness/workload"
	"github.com/locklab/locklab/mandel/internal/kernel"
)

func testLab() harness.Lab {
	faulty := Workload()
	faulty.Name = "faulty-kernel"
	faulty.Run = func(t *workload.Trial) error {
		return runWith(t, kernel.Kernel{Render: func(r *kernel.Run, levels *kernel.Levels) uint64 {
			shorter := *r
			shorter.Iterations--
			return kernel.Scalar(&shorter, levels)
		}})
	}
	return harness.Lab{Workloads: workload.Workloads{Workload(), faulty}}
}

func TestMain(m *testing.M) {
	harness.ServeTrial(testLab().Workloads)
	os.Exit(m.Run())
}

type lists = map[string]string

func plan(workload string, l lists) (harness.Lab, harness.Plan, error) {
	lab := testLab()
	lab.Host = harness.DetectHost()
	p, _, err := lab.Plan(harness.Settings{Trials: 1, Seed: 1, Pin: "compact", Timeout: time.Minute},
		[]harness.Experiment{{Name: "test", Workload: workload, Lists: l}})
	if err == nil {
		err = lab.CheckOutputs(p, "")
	}
	return lab, p, err
}

func measure(tb testing.TB, workload string, l lists) (records []record.Record) {
	tb.Helper()
	lab, p, err := plan(workload, l)
	if err != nil {
		tb.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(tb.Context(), 8*time.Minute)
	defer cancel()
	err = lab.Run(ctx, p, nil, func(r record.Record) error {
		if workload == "mandel" && r.Status != record.OK {
			tb.Errorf("%v: %s: %s", r.Params, r.Status, r.Error)
		}
		records = append(records, r)
		return nil
	})
	if err != nil {
		tb.Fatal(err)
	}
	return records
}
