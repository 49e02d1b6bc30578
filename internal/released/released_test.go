// Package released holds every later release to the names and types of the earlier ones.
package released

import (
	"os"
	"os/exec"
	"testing"
)

func TestProgramsOfEarlierReleasesCompile(t *testing.T) {
	for _, tags := range []string{"", "explore"} {
		if out, err := exec.CommandContext(t.Context(), "go", "build", "-tags="+tags, "-o", os.DevNull, "./testdata/program").CombinedOutput(); err != nil {
			t.Errorf("with the tags %q: %v\n%s", tags, err, out)
		}
	}
}
