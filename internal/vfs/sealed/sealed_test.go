package sealed

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

var format = Format{Magic: "TESTFILE", Version: 2}

// seal returns a file with a body of so many bytes, the body, and the identity.
func seal(t *testing.T, size int) (file, body []byte, identity uint64) {
	body = make([]byte, size)
	must.Get(rand.NewChaCha8([32]byte{}).Read(body))(t)
	copy(body, format.Magic)
	var out bytes.Buffer
	identity = must.Get(Write(&out, format, func(s *Summer) ([]byte, error) {
		for piece := range slices.Chunk(body[len(format.Magic):], 5000) {
			must.Get(s.Write(piece))(t)
		}
		return []byte("summary"), nil
	}))(t)
	return out.Bytes(), body, identity
}

func TestAFileReadsBackThroughEitherMapping(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	for i, size := range []int{8, BlockSize - 1, BlockSize, BlockSize + 1, 3 * BlockSize, 1<<20 + 9} {
		file, body, identity := seal(t, size)
		must.OK(t, os.WriteFile(path, file, 0o600))
		f := must.Get(Open(must.Get(Map(vfs.OS{Portable: i%2 == 0}, path))(t), format))(t)
		var got bytes.Buffer
		must.OK(t, errors.Join(f.CopyTo(&got), f.Verify(t.Context())))
		must.Equal(t, []any{bytes.Equal(got.Bytes(), body), string(f.Summary), f.Identity, must.Get(Identity(nil, path))(t)}, []any{true, "summary", identity, identity})
		for _, outside := range [][2]int64{{-1, 1}, {0, -1}, {f.Size(), 1}, {1, math.MaxInt64}} {
			_, err := f.Bytes(outside[0], outside[1])
			must.Fail(t, err, errs.ErrCorrupt)
		}
		must.OK(t, f.Close())
	}
}

func TestEveryFlippedByteAndEveryCutIsFound(t *testing.T) {
	file, _, _ := seal(t, BlockSize+100)
	check := func(content []byte) error {
		f, err := Open(FromBytes("file", content), format)
		if err != nil {
			return err
		}
		return f.Verify(t.Context())
	}
	for i := range file {
		must.Fail(t, check(file[:i]), errs.ErrCorrupt)
		file[i] ^= 0x10
		must.Fail(t, check(file), errs.ErrCorrupt)
		file[i] ^= 0x10
	}
	must.OK(t, check(file))
}

func TestOnlyReadsThatTouchADamagedBlockFail(t *testing.T) {
	file, _, _ := seal(t, 3*BlockSize)
	file[BlockSize+50]++
	f := must.Get(Open(FromBytes("file", file), format))(t)
	for range 2 {
		must.Get(f.Bytes(0, BlockSize))(t)
		must.Get(f.Bytes(2*BlockSize, BlockSize))(t)
		for _, at := range []int64{BlockSize - 1, 2*BlockSize - 1} {
			_, err := f.Bytes(at, 2)
			must.Fail(t, err, errs.ErrCorrupt)
		}
	}
}

func TestOnlyOlderVersionsOfTheFormatOpen(t *testing.T) {
	file, _, _ := seal(t, 100)
	for reader, want := range map[Format]error{{format.Magic, 3}: nil, {format.Magic, 1}: errs.ErrNewerFormat, {"OTHERONE", 2}: errs.ErrCorrupt} {
		if _, err := Open(FromBytes("file", file), reader); !errors.Is(err, want) {
			t.Errorf("a reader of %v got %v, want %v", reader, err, want)
		}
	}
}
