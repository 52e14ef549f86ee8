package compat

import "os"

// diskUse returns the disk space of the files directly in a folder. Holes in
// files do not count, where the system tells.
func diskUse(dir string) (total int64, err error) {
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
