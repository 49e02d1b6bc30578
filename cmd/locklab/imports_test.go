package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
)

// mayImport gives the top folders that each may import, besides itself.
var mayImport = map[string][]string{
	"locks":      {},
	"strategies": {"locks"},
	"harness":    {"locks"},
	"internal":   {"locks", "harness"},
	"counters":   {"locks", "strategies", "harness"},
	"packets":    {"locks", "strategies", "harness"},
	"mandel":     {"locks", "strategies", "harness"},
	"workloads":  {"locks", "strategies", "harness"},
	"cmd":        {"locks", "strategies", "harness", "counters", "packets", "mandel", "workloads", "internal"},
}

// The explorer is shared with the tests of other folders, so it cannot be internal to locks.
func isExplorer(path, imported string) bool {
	return imported == "internal/explore" && strings.HasPrefix(path, "locks/lockstest/")
}

// It reads every file, whatever its build tags.
func TestImportsRunOneWay(t *testing.T) {
	const module = "github.com/locklab/locklab/"
	for folder, allowed := range mayImport {
		err := fs.WalkDir(os.DirFS("../.."), folder, func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), "../../"+path, nil, parser.ImportsOnly)
			if err != nil {
				return err
			}
			for _, spec := range file.Imports {
				imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module)
				if top, _, _ := strings.Cut(imported, "/"); ours && !isExplorer(path, imported) && top != folder && !slices.Contains(allowed, top) || imported == "C" {
					t.Errorf("%s imports %s", path, imported)
				}
			}
			return nil
		})
		if err != nil {
			t.Error(err)
		}
	}
}
