package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const releasedSource = `package lib

const Limit = 3

type Options struct{ Size int }

func (o Options) Check() error { return nil }

type Lock interface{ Lock() }

func New(Options) Lock { return nil }
`

func writeModule(t *testing.T, source string) (dir string) {
	t.Helper()
	dir = t.TempDir()
	for name, text := range map[string]string{"go.mod": "module example.com/lib\n\ngo 1.26\n", "lib.go": source} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestOnlyAChangeThatBreaksAProgramIsRefused(t *testing.T) {
	release := writeModule(t, releasedSource)
	for _, tc := range []struct {
		change, from, to string
		breaks           bool
	}{
		{"a new field", "Size int", "Size, Depth int", false},
		{"a renamed function", "func New", "func Make", true},
		{"another value", "Limit = 3", "Limit = 4", true},
		{"another type of field", "Size int", "Size uint", true},
		{"a field that cannot be compared", "Size int", "Size int; Names []string", true},
		{"a pointer receiver", "(o Options)", "(o *Options)", true},
		{"a new method in an interface", "Lock() }", "Lock(); Unlock() }", true},
	} {
		current := writeModule(t, strings.Replace(releasedSource, tc.from, tc.to, 1))
		if err := checkCompiles(release, current, "", t.TempDir()); (err != nil) != tc.breaks {
			t.Errorf("%s gave %v", tc.change, err)
		}
	}
}
