package planfile

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/locklab/locklab/harness/workload"
	"github.com/pelletier/go-toml/v2"
)

// Relocate returns a plan's text with every path replaced by what move makes of
// it, for a run on another machine. Each line keeps its number, so errors there still point to the original.
func Relocate(path string, workloads workload.Workloads, move func(path string, p workload.Param) (string, error)) ([]byte, error) {
	if _, err := Read(path, workloads); err != nil {
		return nil, err
	}
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	sections, err := readSections(path, text)
	if err != nil {
		return nil, err
	}
	for _, s := range slices.Backward(sections[1:]) {
		w, _ := workloadOf(s, workloads) // Read has found it.
		for _, e := range slices.Backward(s.entries) {
			i := slices.Index(w.ParamNames(), e.key)
			if i < 0 || !w.Params[i].Domain.Paths {
				continue
			}
			paths := pathsFrom(filepath.Dir(path), e.values, w.Params[i].Output)
			for j := range paths {
				if paths[j], err = move(paths[j], w.Params[i]); err != nil {
					return nil, e.fail(err)
				}
			}
			line, err := toml.Marshal(map[string][]string{e.key: paths})
			if err != nil {
				return nil, e.fail(err)
			}
			padding := strings.Repeat("\n", bytes.Count(text[e.start:e.end], []byte("\n")))
			text = slices.Concat(text[:e.start], fmt.Append(bytes.TrimSpace(line), padding), text[e.end:])
		}
	}
	return text, nil
}
