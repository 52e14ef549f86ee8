package archive_test

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

func TestCreateUnderAParentThatCannotBeListed(t *testing.T) {
	parent := must.Get(os.MkdirTemp("", "parent"))(t)
	own := filepath.Join(parent, "own")
	t.Cleanup(func() { must.OK(t, errors.Join(os.Chmod(parent, 0o700), os.RemoveAll(parent))) })
	must.OK(t, errors.Join(os.Mkdir(own, 0o700), os.Chmod(own, 0o777), os.Chmod(parent, 0o111)))
	// Root may read anything, so this thread becomes another user.
	if runtime.LockOSThread(); os.Geteuid() == 0 {
		must.OK(t, unix.Setfsuid(65534))
		defer func() { must.OK(t, unix.Setfsuid(0)) }()
	}
	if _, err := os.ReadDir(parent); err == nil {
		t.Skip("this system does not enforce the mode")
	}
	must.OK(t, must.Get(archive.Open(own, archive.Options{Create: true}))(t).Close())
}
