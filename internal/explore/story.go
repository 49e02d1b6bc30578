//go:build explore

package explore

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/locklab/locklab/locks/hw"
)

// A step is one line of a failure's story.
type step struct {
	thread int
	text   string
}

var opNames = [...]string{"load", "release store", "store", "swap", "compare-and-swap", "add", "data", "pause", "sleep", "futex wait", "wake one", "wake all"}

func (r *Run) note(t *thread, a hw.Access, old hw.Value) {
	if !r.tracing || int(a.Op) >= len(opNames) {
		return
	}
	text := caller() + " " + opNames[a.Op]
	switch {
	case a.Op == hw.OpRelease && len(t.delayed) > 0:
		text += ", DELAYED"
	case a.Op != hw.OpRelease && a.Op <= hw.OpAdd && old.Pointer == nil:
		text += fmt.Sprint(", found ", int64(old.Number))
	}
	r.trace = append(r.trace, step{t.index, text})
}

func (r *Run) amendNote(text string) {
	if r.tracing {
		r.trace[len(r.trace)-1].text += text
	}
}

// caller returns the file and line that used hw.
func caller() string {
	var stack [16]uintptr
	frames := runtime.CallersFrames(stack[:runtime.Callers(2, stack[:])])
	for {
		frame, more := frames.Next()
		if !more || !strings.Contains(frame.Function, "/locks/hw.") && !strings.Contains(frame.Function, "/explore.(*Run).") {
			return fmt.Sprintf("%s:%d", filepath.Base(frame.File), frame.Line)
		}
	}
}

// story gives each thread a column. Of a long one it keeps the start and the end, since a deadlock ends in many idle laps.
func (r *Run) story() string {
	const first, last = 80, 40
	var lines []string
	for i, s := range r.trace {
		switch {
		case i < first || i >= len(r.trace)-last || *replay != "":
			lines = append(lines, fmt.Sprintf("%*sT%d %s", 12*s.thread, "", s.thread, s.text))
		case i == first:
			lines = append(lines, fmt.Sprintf("... %d more steps, which -replay shows ...", len(r.trace)-first-last))
		}
	}
	return strings.Join(lines, "\n")
}
