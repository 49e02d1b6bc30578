// Package names finds things by name, in any letter case, and says what is valid when a name is not.
package names

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Of lists the names of some items.
func Of[T any](items []T, nameOf func(T) string) []string {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = nameOf(item)
	}
	return names
}

// Lookup returns the item with a name, and whether there is one.
func Lookup[T any](items []T, name string, nameOf func(T) string) (item T, found bool) {
	if i := slices.IndexFunc(items, func(item T) bool { return strings.EqualFold(nameOf(item), name) }); i >= 0 {
		return items[i], true
	}
	return item, false
}

// Find is Lookup with an error that lists the valid names. kind says what the items are.
func Find[T any](kind string, items []T, name string, nameOf func(T) string) (T, error) {
	item, found := Lookup(items, name, nameOf)
	if !found {
		return item, fmt.Errorf("unknown %s %q: use one of %s", kind, name, strings.Join(Of(items, nameOf), ", "))
	}
	return item, nil
}

var word = regexp.MustCompile(`^[A-Za-z0-9][\w.+-]{0,63}$`)

// CheckNew refuses a name that could not stand in a list on a command line, or that is taken.
func CheckNew(name string, taken ...string) error {
	if !word.MatchString(name) {
		return fmt.Errorf("the name %q will not do: use 1 to 64 letters, digits and _.+-, starting with a letter or a digit", name)
	}
	if _, found := Lookup(taken, name, func(s string) string { return s }); found {
		return fmt.Errorf("the name %q is already taken: choose another", name)
	}
	return nil
}
