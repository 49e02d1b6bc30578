package lab

import (
	"fmt"
	"strings"
	"testing"

	"github.com/locklab/locklab/harness/record"
)

func TestAFailedTrialFailsTheRunAndIsNamed(t *testing.T) {
	records := []record.Record{
		{Status: record.OK},
		{Status: record.TimedOut},
		{Status: record.Failed, Experiment: "e", Params: record.Params{"threads": record.Count(2)}, Trial: 3, Error: "wrong answer"},
	}
	if err := failure(failedTrials(records[:2])); exitStatus(err) != 0 {
		t.Errorf("a timeout gave %v", err)
	}
	err := failure(failedTrials(records))
	if exitStatus(err) != exitFailed || !strings.Contains(fmt.Sprint(err), "e threads=2, trial 3: wrong answer") {
		t.Errorf("got %v", err)
	}
}
