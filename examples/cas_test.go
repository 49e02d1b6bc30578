package main

import (
	"testing"

	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/locks/lockstest"
)

func TestCAS(t *testing.T) { lockstest.Run(t, locks.FromLocker("cas", newCAS)) }

// This one needs go test -tags explore.
func TestExploreCAS(t *testing.T) { lockstest.Explore(t, locks.FromLocker("cas", newCAS)) }
