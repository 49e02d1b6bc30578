package runner

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/locklab/locklab/harness/internal/request"
	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/harness/workload"
)

const (
	// childArg, as the only argument, makes the program a trial's child.
	childArg = "__trial"
	// startLimit is how long a child may take to start.
	startLimit = time.Minute
	// killGrace is how long the parent waits for the child's record after the timeout.
	killGrace = 2 * time.Second
	// signalGrace is how long a signal that killed the child may take to reach the parent too.
	signalGrace = 200 * time.Millisecond
)

// A childPool starts children ahead of their trials, several at once, because
// starting a Go program is most of what a short trial costs. They start between
// trials and then sleep, so none runs beside a measurement.
//
// Linux kills a child when the thread that started it ends, so a pool's
// goroutine must stay locked to its thread.
type childPool struct {
	batch int
	idle  []*child
}

// perform runs one trial. The run needs wanted more children, this one included.
func (p *childPool) perform(ctx context.Context, w workload.Workload, req request.Request, wanted int) (record.Record, error) {
	if w.Simulate != nil {
		r := req.Record(record.OK, "")
		err := w.Simulate(&r, req.Seed)
		return r, cmp.Or(err, ctx.Err())
	}
	input, err := w.ReadInput(req.Params)
	if err != nil {
		return record.Record{}, err
	}
	if input == nil {
		input = new(workload.Input)
	}
	for _, warning := range input.Warnings {
		req.Warnings = append(req.Warnings, record.InputTopic+warning)
	}
	c, err := p.take(ctx, wanted)
	if err != nil {
		return record.Record{}, err
	}
	return c.run(ctx, req, input.Chunks)
}

// take returns a child that is waiting for its trial.
func (p *childPool) take(ctx context.Context, wanted int) (*child, error) {
	if len(p.idle) == 0 {
		for range min(p.batch, wanted) {
			c, err := startChild(ctx)
			if err != nil {
				return nil, cmp.Or(ctx.Err(), fmt.Errorf("cannot start a trial: %w", err))
			}
			p.idle = append(p.idle, c)
		}
		for _, c := range p.idle {
			c.awaitReady()
		}
	}
	c := p.idle[0]
	p.idle = p.idle[1:]
	return c, nil
}

// close reaps the children that were not needed.
func (p *childPool) close() {
	for _, c := range p.idle {
		c.kill()
		_ = c.cmd.Wait() // It reports the kill.
	}
}

// A child is the process for one trial. It prints a newline when it is ready,
// reads a request, prints a record and exits.
type child struct {
	cmd    *exec.Cmd
	stdin  io.Writer // stays open while the child runs, for dieWithParent
	stdout io.Reader
	stderr bytes.Buffer
}

func startChild(ctx context.Context) (*child, error) {
	path, err := selfPath()
	if err != nil {
		return nil, err
	}
	c := &child{cmd: exec.CommandContext(ctx, path, childArg)}
	c.cmd.Args[0] = os.Args[0]
	// In a -race build, fail the trial on a race, and skip the second of sleep at exit.
	c.cmd.Env = append([]string{"GORACE=halt_on_error=1 atexit_sleep_ms=0"}, os.Environ()...)
	c.cmd.Stderr, c.cmd.SysProcAttr = &c.stderr, childAttributes()
	if c.stdin, err = c.cmd.StdinPipe(); err != nil {
		return nil, err
	}
	if c.stdout, err = c.cmd.StdoutPipe(); err != nil {
		return nil, err
	}
	return c, c.cmd.Start()
}

// kill can fail only if the child has already gone.
func (c *child) kill() { _ = c.cmd.Process.Kill() }

// awaitReady also returns if the child has died, which its trial then reports.
func (c *child) awaitReady() {
	defer time.AfterFunc(startLimit, c.kill).Stop()
	_, _ = c.stdout.Read(make([]byte, 1))
}

// run performs the trial, and has reaped the child when it returns.
func (c *child) run(ctx context.Context, req request.Request, input [][]byte) (record.Record, error) {
	watchdog := time.AfterFunc(req.Timeout+killGrace, c.kill)
	// Sending and reading fail only if the child has died, which Wait reports.
	_ = req.Send(c.stdin, input)
	output, _ := io.ReadAll(c.stdout)
	exit := c.cmd.Wait()
	overdue := !watchdog.Stop()

	if r, err := record.Parse(output); err == nil {
		return r, nil
	}
	if !overdue {
		// A batch system signals every process of a job. That interrupts the trial, and does not fail it.
		select {
		case <-ctx.Done():
		case <-time.After(signalGrace):
		}
	}
	switch {
	case ctx.Err() != nil:
		return record.Record{}, ctx.Err()
	case overdue:
		return req.Record(record.TimedOut, fmt.Sprintf("killed with no figures after the limit of %v", req.Timeout)), nil
	}
	return req.Record(record.Failed, crashReport(exit, c.stderr.String())), nil
}

// crashReport keeps the first lines of a child's last words, where Go puts the cause.
func crashReport(exit error, stderr string) string {
	const keep = 500
	report := "the trial's process gave no record"
	if exit != nil {
		report = "the trial's process died: " + exit.Error()
	}
	cause, _, _ := strings.Cut(strings.TrimSpace(stderr), "\n\n")
	if cause != "" {
		report += ": " + strings.Join(strings.Fields(cause[:min(len(cause), keep)]), " ")
	}
	return report
}
