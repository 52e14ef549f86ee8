// Package diskuse measures the room that files take.
package diskuse

import "os"

// Allocated returns the disk space of the files directly in a folder. Holes in
// files do not count, where the system tells.
func Allocated(dir string) (total int64, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return 0, err
	}
	for _, entry := range entries {
		info, err := entry.Info()
		if err != nil {
			return 0, err
		}
		if info.Mode().IsRegular() {
			total += allocated(info)
		}
	}
	return total, nil
}
