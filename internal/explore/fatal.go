//go:build explore

package explore

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"
)

// A fatal error, such as an unlock of a free mutex or a stack overflow, ends a process with no chance to print
// the schedule. So each test program that explores starts a copy of itself as a monitor, and sends it the name of
// each scenario and Go's crash report. After a crash, the monitor runs that scenario again in a narrator, which is
// one more copy that prints each schedule before it tries it. Searches are repeatable, so it dies at the same one.

// roleVariable is the environment variable that tells a copy of the test program what it is.
const roleVariable = "LOCKLAB_EXPLORE_ROLE"

const (
	monitorRole  = "monitor"
	narratorRole = "narrator"
)

// These start the lines that the copies send each other.
const (
	scenarioPrefix = "explore scenario: "
	schedulePrefix = "explore schedule: "
	stepPrefix     = "explore step: "
)

var narrating = os.Getenv(roleVariable) == narratorRole

func init() {
	if os.Getenv(roleVariable) == monitorRole {
		monitor(os.Stdin, os.Stdout)
		os.Exit(0)
	}
}

// copyOfProgram returns a command that runs this test program in the given role.
func copyOfProgram(role string, args ...string) *exec.Cmd {
	program, _ := os.Executable() // Without one, the command fails to start.
	cmd := exec.Command(program, args...)
	cmd.Env = append(os.Environ(), roleVariable+"="+role)
	return cmd
}

// monitorPipe starts the monitor on first use. Nobody waits for it: it ends when this process does.
var monitorPipe = sync.OnceValues(func() (*os.File, error) {
	reader, writer, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer reader.Close() //nolint:errcheck // The monitor has its own copy.
	cmd := copyOfProgram(monitorRole)
	cmd.Stdin, cmd.Stdout = reader, os.Stdout
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return writer, debug.SetCrashOutput(writer, debug.CrashOptions{})
})

// A rerunnable is what a narrator needs to run a scenario again.
type rerunnable struct {
	// Pattern selects the scenario's test, and is empty between scenarios.
	Pattern string
	Flags   []string
}

// tellMonitor says that t's scenario is running, until end is called.
func tellMonitor(t *testing.T) (end func()) {
	if narrating {
		return func() {}
	}
	pipe, err := monitorPipe()
	if err != nil {
		t.Logf("a fatal error will not show its schedule: %v", err)
		return func() {}
	}
	tell := func(scenario rerunnable) {
		text, _ := json.Marshal(scenario) // Strings always marshal.
		fmt.Fprintf(pipe, "%s%s\n", scenarioPrefix, text)
	}
	tell(rerunnable{patternOf(t), []string{
		fmt.Sprint("-replay=", *replay),
		fmt.Sprint("-extra-preemptions=", *extraPreemptions),
		fmt.Sprint("-random-factor=", *randomFactor),
	}})
	return func() { tell(rerunnable{}) }
}

// monitor reads until the test program has ended. If that died in a scenario, it prints the schedule.
func monitor(from io.Reader, out io.Writer) {
	var (
		scenario rerunnable
		report   []string
	)
	for lines := bufio.NewScanner(from); lines.Scan(); {
		if text, found := strings.CutPrefix(lines.Text(), scenarioPrefix); found {
			_ = json.Unmarshal([]byte(text), &scenario) // tellMonitor wrote it.
		} else {
			report = append(report, lines.Text())
		}
	}
	// A run catches the panics of its own threads. Any other is a timeout, which no one schedule caused.
	if scenario.Pattern == "" || len(report) == 0 || strings.HasPrefix(report[0], "panic: ") {
		return
	}
	schedule, _, died := narrate(scenario.Pattern, scenario.Flags...)
	if !died || schedule == "" {
		fmt.Fprintf(out, "\nthe fatal error did not happen again with -run '%s'\n", scenario.Pattern)
		return
	}
	_, steps, _ := narrate(scenario.Pattern, "-replay="+schedule)
	whole := !slices.Contains(scenario.Flags, "-replay=")
	fmt.Fprintf(out, "\nthe fatal error came after these steps:\n%s\n", abridge(steps, whole))
	fmt.Fprintln(out, howToReplay(scenario.Pattern, schedule))
}

// narrate runs a narrator. It returns the last schedule that it began, and that schedule's steps if it was a replay.
func narrate(pattern string, flags ...string) (schedule string, steps []string, died bool) {
	output, err := copyOfProgram(narratorRole, append(flags, "-test.run="+pattern)...).Output()
	for line := range strings.Lines(string(output)) {
		line = strings.TrimSuffix(line, "\n")
		if text, found := strings.CutPrefix(line, schedulePrefix); found {
			schedule, steps = text, nil
		} else if text, found := strings.CutPrefix(line, stepPrefix); found {
			steps = append(steps, text)
		}
	}
	return schedule, steps, err != nil
}
