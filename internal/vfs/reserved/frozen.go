package reserved

import "github.com/ostrichgo/ostrichgo/internal/vfs"

// FrozenMagic is what a frozen file starts with, and has in its trailer.
const FrozenMagic = "\x89RDFCSA\n"

// IsFrozen reports whether a path, which must not be a pipe, is a frozen file. It
// looks at both ends, so that damage at one is reported as damage.
func IsFrozen(fsys vfs.FS, path string) bool {
	f, err := vfs.Or(fsys).Open(path, vfs.Read)
	if err != nil {
		return false
	}
	defer f.Close()
	size, _ := f.Size()
	for _, at := range [...]int64{0, max(size-2*int64(len(FrozenMagic)), 0)} {
		var magic [len(FrozenMagic)]byte
		if _, _ = f.ReadAt(magic[:], at); string(magic[:]) == FrozenMagic {
			return true
		}
	}
	return false
}
