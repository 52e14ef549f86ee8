//go:build unix

package atomicfile_test

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs/atomicfile"
	"github.com/ostrichgo/ostrichgo/internal/vfs/reserved"
)

func content(w io.Writer) error {
	_, err := io.WriteString(w, "new\n")
	return err
}

// eachWay runs a test for both ways of writing a file.
func eachWay(t *testing.T, test func(t *testing.T, write func(path string) error)) {
	for name, write := range map[string]func(string) error{
		"Write": func(path string) error { return atomicfile.Write(path, content) },
		"Replace": func(path string) error {
			return atomicfile.Replace(vfs.OS{}, path, func(w io.Writer, _ string) error { return content(w) })
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			test(t, write)
		})
	}
}

func open(t *testing.T, path string, flags int) (f *os.File, descriptor string) {
	f = must.Get(os.OpenFile(path, flags, 0o666))(t)
	t.Cleanup(func() { must.OK(t, f.Close()) })
	return f, fmt.Sprint("/dev/fd/", f.Fd())
}

func read(t *testing.T, path string) string { return string(must.Get(os.ReadFile(path))(t)) }

func TestDescriptorsAreWrittenWhereTheyStand(t *testing.T) {
	eachWay(t, func(t *testing.T, write func(string) error) {
		for _, mode := range []int{os.O_APPEND, 0} {
			dir := fmt.Sprint("dir", mode)
			must.OK(t, os.Mkdir(dir, 0o777))
			f, descriptor := open(t, dir+"/all", os.O_WRONLY|os.O_CREATE|mode)
			must.OK(t, os.Symlink(descriptor, dir+"/link"))
			must.OK(t, os.Symlink("../"+dir+"/link", dir+"/chain"))
			must.OK(t, os.Symlink("/dev/fd", dir+"/folder"))
			paths := []string{descriptor, dir + "/link", dir + "/chain", fmt.Sprint(dir, "/folder/", f.Fd())}
			if runtime.GOOS == "linux" {
				for _, process := range []any{"self", fmt.Sprint("self/task/", os.Getpid()), os.Getpid()} {
					paths = append(paths, fmt.Sprintf("/proc/%v/fd/%d", process, f.Fd()))
				}
			}
			want := ""
			for _, path := range paths {
				must.Get(f.WriteString(path + "\n"))(t)
				must.OK(t, write(path))
				want += path + "\nnew\n"
				must.Equal(t, read(t, dir+"/all"), want)
			}
		}
	})
}

func TestDescriptorOfAnotherProcessIsAppendedTo(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux has paths for those")
	}
	eachWay(t, func(t *testing.T, write func(string) error) {
		must.OK(t, os.WriteFile("all", []byte("old\n"), 0o666))
		other := exec.CommandContext(t.Context(), "cat")
		other.Stdout, _ = open(t, "all", os.O_WRONLY|os.O_APPEND)
		input := must.Get(other.StdinPipe())(t)
		must.OK(t, other.Start())
		must.OK(t, write(fmt.Sprintf("/proc/%d/fd/1", other.Process.Pid)))
		must.OK(t, input.Close())
		must.OK(t, other.Wait())
		must.Equal(t, read(t, "all"), "old\nnew\n")
	})
}

func TestPipesAndSocketsStay(t *testing.T) {
	eachWay(t, func(t *testing.T, write func(string) error) {
		must.OK(t, unix.Mkfifo("fifo", 0o666))
		must.OK(t, os.Symlink("fifo", "link"))
		fifo, _ := open(t, "fifo", os.O_RDWR)
		pair := must.Get(unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM, 0))(t)
		socket := os.NewFile(uintptr(pair[0]), "socket")
		defer socket.Close()
		defer unix.Close(pair[1])
		for path, from := range map[string]*os.File{"fifo": fifo, "link": fifo, fmt.Sprint("/dev/fd/", pair[1]): socket} {
			must.OK(t, write(path))
			must.Equal(t, must.Get(os.Stat(path))(t).Mode().IsRegular(), false)
			got := make([]byte, len("new\n"))
			must.Get(io.ReadFull(from, got))(t)
			must.Equal(t, string(got), "new\n")
		}
	})
}

func TestDescriptorsThatCannotBeWritten(t *testing.T) {
	eachWay(t, func(t *testing.T, write func(string) error) {
		must.OK(t, os.WriteFile("input", []byte("old\n"), 0o666))
		_, readOnly := open(t, "input", os.O_RDONLY)
		must.Fail(t, write(readOnly), unix.EBADF, readOnly)
		must.Equal(t, read(t, "input"), "old\n")

		must.OK(t, os.Symlink("/dev/fd/999999", "closed"))
		must.Fail(t, write("closed"), unix.EBADF, "closed")
		must.Equal(t, must.Get(os.Lstat("closed"))(t).Mode().Type(), fs.ModeSymlink)

		must.OK(t, os.WriteFile("frozen", []byte(reserved.FrozenMagic), 0o666))
		_, frozen := open(t, "frozen", os.O_RDWR|os.O_APPEND)
		must.Fail(t, write(frozen), nil, "is a frozen history")
		must.Equal(t, read(t, "frozen"), reserved.FrozenMagic)
	})
}

func TestDescriptorsOfAnArchiveAreRefused(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux gives the name of an open file as a link")
	}
	eachWay(t, func(t *testing.T, write func(string) error) {
		must.OK(t, must.Get(archive.Open("a", archive.Options{Create: true}))(t).Close())
		for _, file := range must.Get(filepath.Glob("a/*"))(t) {
			before := read(t, file)
			_, descriptor := open(t, file, os.O_RDWR)
			must.Fail(t, write(descriptor), nil, "a name that the archive")
			must.Equal(t, read(t, file), before)
		}
	})
}

func TestAFileNamedLikeADescriptorIsReplaced(t *testing.T) {
	eachWay(t, func(t *testing.T, write func(string) error) {
		must.OK(t, os.Mkdir("fd", 0o777))
		must.OK(t, os.WriteFile("fd/1", []byte("old and long\n"), 0o666))
		must.OK(t, write("fd/1"))
		must.Equal(t, read(t, "fd/1"), "new\n")
	})
}
