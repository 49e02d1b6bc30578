//go:build race

package locks

import "runtime"

const raceDetector = true

func hideFromRaceDetector() { runtime.RaceDisable() }
func showToRaceDetector()   { runtime.RaceEnable() }
