package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/locklab/locklab/harness"
	"github.com/locklab/locklab/harness/record"
)

const plannedTrials = 40

func smallRun(dir string) []string {
	return []string{"counter", "--lock", "tas,mutex", "--threads", "1", "--duration", "20ms", "--sample", "0", "--trials", "20", "--out", dir}
}

func start(t *testing.T, program string, args ...string) (*exec.Cmd, *bytes.Buffer) {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stderr = &stderr
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	return cmd, &stderr
}

func eventually(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !happened(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for", what)
		}
	}
}

func savedLines(dir string) []byte {
	data, _ := os.ReadFile(filepath.Join(dir, "results.jsonl"))
	return data[:bytes.LastIndexByte(data, '\n')+1]
}

// expectResumeFinishes checks that resuming keeps what there is, and adds each missing trial once.
func expectResumeFinishes(t *testing.T, dir string, wrapper ...string) {
	t.Helper()
	before := savedLines(dir)
	kept := bytes.Count(before, []byte("\n"))
	if kept == 0 || kept == plannedTrials {
		t.Fatalf("the run was cut after %d of %d trials", kept, plannedTrials)
	}
	args := slices.Concat(wrapper, []string{"locklab", "run", "--resume", "--out", dir, "--json"})
	printed, err := exec.CommandContext(t.Context(), args[0], args[1:]...).Output()
	after := savedLines(dir)
	if err != nil || !bytes.Equal(after, append(before, printed...)) {
		t.Fatalf("resuming gave %v, and the file is not the old records and then the new", err)
	}
	trials := map[string]bool{}
	for line := range bytes.Lines(after) {
		var r record.Record
		if err := json.Unmarshal(line, &r); err != nil || r.Status != record.OK || trials[fmt.Sprint(r.Params, r.Trial)] {
			t.Fatalf("bad or repeated record %s (%v)", line, err)
		}
		trials[fmt.Sprint(r.Params, r.Trial)] = true
	}
	if len(trials) != plannedTrials {
		t.Errorf("got %d trials, want %d", len(trials), plannedTrials)
	}
}

func TestResumeAfterASignal(t *testing.T) {
	for signal, status := range map[syscall.Signal]int{syscall.SIGINT: 130, syscall.SIGTERM: 130, syscall.SIGKILL: -1} {
		t.Run(signal.String(), func(t *testing.T) {
			dir := t.TempDir()
			cmd, stderr := start(t, "locklab", smallRun(dir)...)
			eventually(t, "a record", func() bool { return len(savedLines(dir)) > 0 })
			_ = cmd.Process.Signal(signal)
			if got := statusOf(cmd.Wait()); got != status || status > 0 && !strings.Contains(stderr.String(), "--resume --out") {
				t.Errorf("exit status %d, want %d:\n%s", got, status, stderr)
			}
			expectResumeFinishes(t, dir)
		})
	}
}

// A limit on file size fails a write part-way, as a full disk does, and needs no root.
func TestResumeAfterAFullDisk(t *testing.T) {
	dir := t.TempDir()
	// One CPU keeps the manifest under the limit on any host.
	cpu := fmt.Sprint(harness.DetectHost().CPUs[0].ID)
	if _, err := exec.LookPath("taskset"); err != nil {
		t.Skip(err)
	}
	limited := append([]string{"-c", cpu, "sh", "-c", `ulimit -f 16 && exec locklab "$@"`, "sh"}, smallRun(dir)...)
	cmd, stderr := start(t, "taskset", limited...)
	if got := statusOf(cmd.Wait()); got != 1 || !strings.Contains(stderr.String(), "file too large") {
		t.Fatalf("exit status %d:\n%s", got, stderr)
	}
	expectResumeFinishes(t, dir, "taskset", "-c", cpu)
}

func childrenOf(pid int) []string {
	var children []string
	stats, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, path := range stats {
		if state, parent := readStat(path); state != "" && parent == fmt.Sprint(pid) {
			if args, _ := os.ReadFile(filepath.Join(filepath.Dir(path), "cmdline")); bytes.Contains(args, []byte("__trial")) {
				children = append(children, path)
			}
		}
	}
	return children
}

// readStat returns no state for a process that is gone or a zombie.
func readStat(path string) (state, parent string) {
	data, _ := os.ReadFile(path)
	fields := strings.Fields(string(data[bytes.LastIndexByte(data, ')')+1:]))
	if len(fields) < 2 || fields[0] == "Z" {
		return "", ""
	}
	return fields[0], fields[1]
}

func TestNoChildOutlivesItsParentAndNoFolderIsShared(t *testing.T) {
	dir := t.TempDir()
	cmd, _ := start(t, "locklab", "counter", "--lock", "serial", "--duration", "10m", "--out", dir)
	eventually(t, "a trial", func() bool { return len(childrenOf(cmd.Process.Pid)) > 0 })

	rival, stderr := start(t, "locklab", "run", "--resume", "--out", dir)
	if got := statusOf(rival.Wait()); got != 2 || !strings.Contains(stderr.String(), "another locklab is running") {
		t.Errorf("a second run exited %d:\n%s", got, stderr)
	}

	children := childrenOf(cmd.Process.Pid)
	_ = cmd.Process.Kill()
	_ = cmd.Wait()
	eventually(t, "the children to die", func() bool {
		return !slices.ContainsFunc(children, func(child string) bool {
			state, _ := readStat(child)
			return state != ""
		})
	})
}
