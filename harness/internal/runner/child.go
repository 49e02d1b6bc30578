package runner

import (
	"fmt"
	"os"
	"runtime/debug"

	"github.com/locklab/locklab/harness/internal/request"
	"github.com/locklab/locklab/harness/workload"
)

// ServeTrial runs one trial and exits, if [Run] started this process for
// that. Otherwise it returns at once.
func ServeTrial(workloads workload.Workloads) {
	if len(os.Args) != 2 || os.Args[1] != childArg {
		return
	}
	if err := serve(workloads); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

func serve(workloads workload.Workloads) error {
	// A collection would stop the workers in mid-measurement, and the process is short-lived.
	debug.SetGCPercent(-1)
	requests := listen()
	fmt.Println()
	req, input, err := request.Receive(requests)
	if err != nil {
		return fmt.Errorf("reading the trial to run: %w", err)
	}
	dieWithParent()
	w, err := workloads.Find(req.Workload)
	if err != nil {
		return err
	}
	return w.Perform(req, input).WriteLine(os.Stdout)
}
