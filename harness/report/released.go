package report

// This file keeps the names that earlier releases had in this package.

import (
	"io"

	"github.com/locklab/locklab/harness"
)

// Doctor has moved.
//
// Deprecated: use [harness.Doctor].
func Doctor(w io.Writer, h harness.Host) error { return harness.Doctor(w, h) }
