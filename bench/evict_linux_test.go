package bench

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

// evict drops the files of a folder from the page cache. They must not be mapped.
func evict(b *testing.B, dir string) {
	for _, entry := range must.Get(os.ReadDir(dir))(b) {
		f := must.Get(os.Open(filepath.Join(dir, entry.Name())))(b)
		must.OK(b, errors.Join(unix.Fadvise(int(f.Fd()), 0, 0, unix.FADV_DONTNEED), f.Close()))
	}
}
