package doctor

import (
	"strings"
	"testing"

	"github.com/locklab/locklab/harness/internal/host"
)

func TestLatencyMatrix(t *testing.T) {
	twoSockets := func(a, b int) (float64, error) { return float64(40 + 100*(a/128-b/128)), nil }
	text, concerns := latencyMatrix(host.Facts{}.Imagine(256), twoSockets)
	if lines := strings.Split(text, "\n"); len(lines) != 26 || len(lines[23]) > 120 || !strings.HasPrefix(lines[23], "  255  140") || len(concerns) != 1 {
		t.Errorf("%v\n%s", concerns, text)
	}
	if text, concerns = latencyMatrix(host.Facts{}.Imagine(3), twoSockets); text != "  CPU   0   1\n    1  40\n    2  40  40\n" || concerns != nil {
		t.Errorf("%v\n%s", concerns, text)
	}
}
