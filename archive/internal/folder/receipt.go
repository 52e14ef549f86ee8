package folder

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs/reserved"
)

// Receipt names a commit that was durable. Root records that are out of date look
// like those before a crash, so the proof that there was more must lie elsewhere.
//
// It is the content of the lock file: one line of text with three numbers of 20
// digits, and then its checksum as in the manifest. It is written after each commit
// and not synced. An old, torn or missing one proves nothing, and does no harm.
type Receipt struct {
	Generation, Commit uint64
	Versions           int
}

const receiptLine = "generation %020d commit %020d versions %020d\n"

// Write puts r in the open lock file.
func (r Receipt) Write(lock vfs.File) error {
	line := fmt.Sprintf(receiptLine, r.Generation, r.Commit, r.Versions)
	_, err := lock.WriteAt([]byte(line+checksumLine(line)), 0)
	return err
}

// ReadReceipt returns the last receipt, or the zero one.
func (f Folder) ReadReceipt() (r Receipt, err error) {
	b, err := vfs.ReadSmall(f.FS, f.Path(reserved.Lock), 256)
	if errors.Is(err, fs.ErrNotExist) {
		return r, nil
	}
	if line, whole := checked(string(b)); whole {
		_, err = fmt.Sscanf(line, receiptLine, &r.Generation, &r.Commit, &r.Versions)
	}
	return r, err
}
