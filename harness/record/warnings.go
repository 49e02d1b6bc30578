package record

import (
	"strings"

	"github.com/locklab/locklab/harness/internal/meter"
)

// Warnings that start with these are about the whole run.
const (
	PinningTopic = "pinning: "
	InputTopic   = "input: "
)

// NotPinned begins the warning of a trial whose host could not follow the pinning policy.
const NotPinned = PinningTopic + "workers are not pinned: "

// IsRunWarning reports whether a warning is about the host or the input and not
// the trial, so that it needs saying only once in a run.
func IsRunWarning(text string) bool {
	return strings.HasPrefix(text, meter.Topic) || strings.HasPrefix(text, PinningTopic) || strings.HasPrefix(text, InputTopic)
}
