package temp_test

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
	"github.com/ostrichgo/ostrichgo/sparql/internal/temp"
)

func sorted(t *testing.T, memory, disk, wanted int64, dir string) (got, want []string, _ error) {
	m, rng := meter.New(t.Context(), memory), rand.New(rand.NewPCG(1, 1))
	d := temp.NewDisk(m, dir, disk)
	s := d.Sorter(wanted)
	for i := range 20_000 {
		key := strings.Repeat("x", 12*rng.IntN(3)) + fmt.Sprint(rng.IntN(500), "\x00")
		want = append(want, fmt.Sprintf("%s%05d", key, i))
		s.Add([]byte(key), []byte(want[i]))
	}
	s.Each(func(value []byte) bool {
		got = append(got, string(value))
		return len(got) != int(wanted)
	})
	s.Free()
	d.Close()
	must.Equal(t, m.Used(), 0)
	slices.Sort(want)
	return got, want, m.Err()
}

func TestTheOrderDoesNotDependOnMemory(t *testing.T) {
	for _, memory := range []int64{32 << 10, 1 << 20, 1 << 30} {
		for _, wanted := range []int64{-1, 1, 70, 5000} {
			dir := t.TempDir()
			got, want, err := sorted(t, memory, 1<<30, wanted, dir)
			if must.OK(t, err); wanted > 0 {
				want = want[:wanted]
			}
			must.Equal(t, slices.Equal(got, want), true)
			must.Equal(t, len(must.Get(os.ReadDir(dir))(t)), 0)
		}
	}
}

func TestNoRoomOnDiskIsAnError(t *testing.T) {
	_, _, err := sorted(t, 64<<10, 100<<10, -1, t.TempDir())
	must.Fail(t, err, errs.ErrLimit, "temporary disk space", "100 KiB")
	_, _, err = sorted(t, 64<<10, 1<<30, -1, filepath.Join(t.TempDir(), "none"))
	must.Fail(t, err, fs.ErrNotExist, "temporary file")
}
