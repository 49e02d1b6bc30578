package workload

import (
	"io"

	"github.com/locklab/locklab/harness/internal/replace"
)

// WriteFile replaces a file with what write produces, or leaves it as it was.
// It follows a symbolic link, and writes straight into a pipe or a device.
func WriteFile(path string, write func(io.Writer) error) error { return replace.WriteFile(path, write) }
