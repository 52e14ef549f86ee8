package vfs

import "time"

// patiently repeats a step for about two seconds while it fails in a passing way.
// Windows refuses to rename over a file that a reader or a virus scanner has open,
// and to open one while it is being replaced.
func patiently(passing func(error) bool, sleep func(time.Duration), step func() error) error {
	const patience, longestPause = 2 * time.Second, 50 * time.Millisecond
	err := step()
	for waited, pause := time.Duration(0), time.Millisecond; err != nil && passing(err) && waited < patience; pause = min(2*pause, longestPause) {
		sleep(pause)
		waited, err = waited+pause, step()
	}
	return err
}
