//go:build !race

package locks

const raceDetector = false

func hideFromRaceDetector() {}
func showToRaceDetector()   {}
