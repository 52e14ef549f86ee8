package pager_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/pager"
)

func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	dir, err := os.MkdirTemp("", "pager")
	check(err)
	defer os.RemoveAll(dir)
	db, err := pager.Open(filepath.Join(dir, "notes.db"), pager.Options{Create: true})
	check(err)
	defer db.Close()

	tx, err := db.BeginWrite()
	check(err)
	w := tx.NewWriter()
	ref, err := w.Write([]byte("a block"))
	check(err)
	check(w.Flush())
	check(tx.SetRoot(binary.LittleEndian.AppendUint64(nil, uint64(ref))))
	check(tx.Commit())

	tx, err = db.Begin()
	check(err)
	defer tx.Close()
	block, err := tx.Read(pager.Ref(binary.LittleEndian.Uint64(tx.Root())))
	check(err)
	fmt.Printf("commit %d holds %s\n", tx.Number(), block)
	// Output: commit 1 holds a block
}

func open(t *testing.T, path string, opts pager.Options) *pager.DB {
	t.Helper()
	db := must.Get(pager.Open(path, opts))(t)
	t.Cleanup(func() { must.OK(t, db.Close()) })
	return db
}

func create(t *testing.T) (string, *pager.DB) {
	path := filepath.Join(t.TempDir(), "db")
	return path, open(t, path, pager.Options{Create: true})
}

func rootRef(tx *pager.Tx) pager.Ref { return pager.Ref(binary.LittleEndian.Uint64(tx.Root())) }

// replace commits payload as the file's only block.
func replace(db *pager.DB, payload []byte) error {
	tx, err := db.BeginWrite()
	if err != nil {
		return err
	}
	defer tx.Close()
	if len(tx.Root()) > 0 {
		if err := tx.Free(rootRef(tx)); err != nil {
			return err
		}
	}
	w := tx.NewWriter()
	ref, err := w.Write(payload)
	return errors.Join(err, w.Flush(), tx.SetRoot(binary.LittleEndian.AppendUint64(nil, uint64(ref))), tx.Commit())
}

func store(t *testing.T, db *pager.DB, payload []byte) {
	t.Helper()
	must.OK(t, replace(db, payload))
}

func fetch(path string) (payload string, warnings []error, err error) { return fetchFrom(nil, path) }

func fetchFrom(fsys vfs.FS, path string) (payload string, warnings []error, err error) {
	db, err := pager.Open(path, pager.Options{FS: fsys})
	if err != nil {
		return "", nil, err
	}
	defer db.Close()
	tx, err := db.Begin()
	if err != nil {
		return "", nil, err
	}
	defer tx.Close()
	if err := tx.Verify(func(claim func(pager.Ref) error) error { return claim(rootRef(tx)) }); err != nil {
		return "", nil, err
	}
	b, err := tx.Read(rootRef(tx))
	return string(b), tx.Warnings(), err
}

func size(t *testing.T, path string) int64 { return must.Get(os.Stat(path))(t).Size() }

func edit(t *testing.T, path string, change func([]byte) []byte) {
	must.OK(t, os.WriteFile(path, change(must.Get(os.ReadFile(path))(t)), 0o666))
}

func TestReadersKeepTheirCommit(t *testing.T) {
	for _, portable := range []bool{false, true} {
		for _, ownHandle := range []bool{false, true} {
			path, writer := create(t)
			first := bytes.Repeat([]byte("first"), 2000)
			store(t, writer, first)
			reader := writer
			if ownHandle {
				reader = open(t, path, pager.Options{FS: vfs.OS{Portable: portable}})
			}
			tx := must.Get(reader.Begin())(t)
			held := must.Get(tx.Read(rootRef(tx)))(t)
			for i := range 24 {
				store(t, writer, make([]byte, 1<<i)) // outgrows the mapping
				must.OK(t, writer.Trim())
			}
			latest := must.Get(reader.Begin())(t)
			must.Equal(t, len(must.Get(latest.Read(rootRef(latest)))(t)), 1<<23)
			must.OK(t, errors.Join(latest.Close(), reader.Close(), writer.Close()))
			must.Equal(t, held, first)
			must.Equal(t, must.Get(tx.Read(rootRef(tx)))(t), first)
			must.OK(t, tx.Close())
			_, err := tx.Read(rootRef(tx))
			must.Fail(t, err, pager.ErrClosed)
		}
	}
}

func TestAPinThatLingersStillProtectsAndEnds(t *testing.T) {
	path, db := create(t)
	store(t, db, []byte("first"))
	reader := open(t, path, pager.Options{})
	for range 1000 {
		must.OK(t, must.Get(reader.Begin())(t).Close())
	}
	tx := must.Get(reader.Begin())(t)
	for range 20 {
		store(t, db, []byte("later"))
		time.Sleep(time.Millisecond)
	}
	must.Equal(t, string(must.Get(tx.Read(rootRef(tx)))(t)), "first")
	for range 1000 {
		must.OK(t, must.Get(reader.Begin())(t).Close())
	}
	must.OK(t, tx.Close())
	file := must.Get(vfs.OS{}.Open(path, vfs.Read))(t)
	defer file.Close()
	for waited := 0; must.Get(file.Pinned(0, vfs.MaxCommit))(t); waited++ {
		if time.Sleep(time.Millisecond); waited == 30_000 {
			t.Fatal("the pin stays")
		}
	}
}

func TestPagesAreReusedAndGivenBack(t *testing.T) {
	path, db := create(t)
	for range 100 {
		store(t, db, make([]byte, 10*pager.PageSize))
	}
	if got := size(t, path); got > 40*pager.PageSize {
		t.Errorf("after 100 commits of 11 pages the file has %d pages", got/pager.PageSize)
	}
	for range 4 {
		store(t, db, []byte("small"))
	}
	must.OK(t, db.Trim())
	if got := size(t, path); got > 8*pager.PageSize {
		t.Errorf("after Trim the file has %d pages", got/pager.PageSize)
	}
}

func TestOneWriter(t *testing.T) {
	path, db := create(t)
	_, err := pager.Open(path, pager.Options{Write: true})
	must.Fail(t, err, pager.ErrLocked, path)
	tx := must.Get(db.BeginWrite())(t)
	defer tx.Close()
	_, err = db.BeginWrite()
	must.Fail(t, err, pager.ErrLocked)
	_, err = open(t, path, pager.Options{}).BeginWrite()
	must.Fail(t, err, pager.ErrReadOnly)
}

func twoCommits(t *testing.T) string {
	path, db := create(t)
	store(t, db, []byte("old"))
	store(t, db, []byte("new")) // its block is at page 3
	must.OK(t, db.Close())
	return path
}

func TestDamagedRootRecordsAreReported(t *testing.T) {
	path := twoCommits(t)
	for _, want := range []struct {
		flip           int
		payload, words string
	}{{20, "new", "one of the two copies"}, {2048 + 9, "new", "using the copy in the other page"}} {
		edit(t, path, func(b []byte) []byte { b[want.flip] ^= 1; return b })
		payload, warnings, err := fetch(path)
		must.OK(t, err)
		must.Equal(t, payload, want.payload)
		must.Fail(t, errors.Join(warnings...), pager.ErrCorrupt, path, "page 0", want.words)
	}
}

func TestDamage(t *testing.T) {
	const block = 3 * pager.PageSize
	for words, damage := range map[string]func([]byte) []byte{
		"page 3: wrong checksum": func(b []byte) []byte { b[block+100] ^= 4; return b },
		"page 3: its length":     func(b []byte) []byte { b[block+15] ^= 4; return b },
		"page 3: wrong":          func(b []byte) []byte { copy(b[block:], b[block-pager.PageSize:block]); return b },
		"the file ends here":     func(b []byte) []byte { return b[:len(b)-1] },
		"the file ends before":   func(b []byte) []byte { return b[:0] },
		"no root record":         func(b []byte) []byte { clear(b); return b },
	} {
		path := twoCommits(t)
		edit(t, path, damage)
		_, _, err := fetch(path)
		must.Fail(t, err, pager.ErrCorrupt, path, words)
	}
}

func TestNewerFormatIsRefused(t *testing.T) {
	path := twoCommits(t)
	edit(t, path, func(b []byte) []byte {
		b[8]++
		binary.LittleEndian.PutUint64(b[504:], xxhash.Sum64(b[:504]))
		return b
	})
	_, _, err := fetch(path)
	must.Fail(t, err, pager.ErrNewerFormat, "upgrade")
}

func TestVerifyAccountsForEveryPage(t *testing.T) {
	tx := must.Get(open(t, twoCommits(t), pager.Options{}).Begin())(t)
	defer tx.Close()
	must.Fail(t, tx.Verify(func(func(pager.Ref) error) error { return nil }), pager.ErrCorrupt, "neither used nor free")
	must.Fail(t, tx.Verify(func(claim func(pager.Ref) error) error {
		return errors.Join(claim(rootRef(tx)), claim(rootRef(tx)))
	}), pager.ErrCorrupt, "used twice")
	_, err := tx.Read(rootRef(tx) + 1)
	must.Fail(t, err, pager.ErrCorrupt, "another commit")
}

func TestWriteToCopiesOneCommit(t *testing.T) {
	path, db := create(t)
	store(t, db, make([]byte, 3<<20))
	store(t, db, []byte("kept"))
	tx := must.Get(db.Begin())(t)
	defer tx.Close()
	store(t, db, []byte("later"))
	var b bytes.Buffer
	must.Equal(t, must.Get(tx.WriteTo(&b))(t), int64(b.Len()))
	must.OK(t, os.WriteFile(path+"2", b.Bytes(), 0o666))
	payload, warnings, err := fetch(path + "2")
	must.OK(t, errors.Join(append(warnings, err)...))
	must.Equal(t, payload, "kept")
}
