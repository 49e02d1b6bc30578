package main

import (
	"errors"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// loadPublic returns the packages of the module in dir that another module can import, in the order of their paths.
func loadPublic(dir, tags string) ([]*types.Package, error) {
	config := &packages.Config{
		Dir:        dir,
		Mode:       packages.NeedName | packages.NeedTypes,
		BuildFlags: []string{"-tags=" + tags},
	}
	loaded, err := packages.Load(config, "./...")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		return nil, errors.Join(errors.New("cannot load the packages in "+dir), err)
	}
	var public []*types.Package
	for _, pkg := range loaded {
		if pkg.Name != "main" && !isInternal(pkg.Types) {
			public = append(public, pkg.Types)
		}
	}
	slices.SortFunc(public, func(a, b *types.Package) int { return strings.Compare(a.Path(), b.Path()) })
	return public, nil
}

func isInternal(pkg *types.Package) bool { return strings.Contains(pkg.Path()+"/", "/internal/") }

// exportedBy returns a package's exported constants, variables, functions and types, in the order of their names.
func exportedBy(pkg *types.Package) []types.Object {
	var exported []types.Object
	for _, name := range pkg.Scope().Names() {
		if object := pkg.Scope().Lookup(name); object.Exported() {
			exported = append(exported, object)
		}
	}
	return exported
}
