package pager

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"syscall"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// Remains passes use each whole block in the pages that the commit does not
// use: what earlier, lost and unfinished commits left there. Under
// Options.Salvage, that is every block in the file, and Read can read them.
// The payload is valid during the call. A writer may overwrite any of them.
//
// The number of the commit that wrote a block wraps at 2^31, and in a file of
// format 1 at 2^24.
func (tx *Tx) Remains(use func(ref Ref, commit uint64, payload []byte) error) (err error) {
	defer errs.Catch(errs.Arm(), &err)
	list, err := tx.readFreeList()
	if err != nil {
		return err
	}
	unused, _ := list.all()
	end := tx.state.pages
	if tx.db.salvaging {
		end = rootPages
	}
	size, err := tx.db.file.Size()
	if err != nil {
		return err
	}
	if pages := uint64(size) / PageSize; pages > end {
		unused, _ = coalesce(append(unused, extent{end, pages - end}))
	}
	return scan(forgiving{tx.db.file}, unused, func(page uint64, b block) error { return use(b.ref(page), b.born(), b.payload()) })
}

// forgiving reads as zeros the pages that a failing disk cannot give.
type forgiving struct{ vfs.File }

func (f forgiving) ReadAt(b []byte, at int64) (int, error) {
	if n, err := f.File.ReadAt(b, at); !errors.Is(err, syscall.EIO) {
		return n, err
	}
	for page := range slices.Chunk(b, PageSize) {
		n, _ := f.File.ReadAt(page, at)
		clear(page[n:])
		at += PageSize
	}
	return len(b), nil
}

// newestRemains returns a block of the latest commit that left any, or zeros.
func (tx *Tx) newestRemains() (newest Ref, commit uint64, err error) {
	err = tx.Remains(func(ref Ref, born uint64, _ []byte) error {
		if born > commit {
			newest, commit = ref, born
		}
		return nil
	})
	return newest, commit, err
}

// checkRemains looks for a sign that the root pages are out of date. The commit
// after theirs may have been cut off, but none can have come after that.
func (tx *Tx) checkRemains() error {
	ref, commit, err := tx.newestRemains()
	if err != nil || commit <= tx.state.commit+1 {
		return err
	}
	image, err := tx.db.readRoots() // a writer may have gone on since tx began
	if err != nil {
		return err
	}
	now, err := tx.db.stateOf(image)
	if err != nil || commit <= now.commit+1 {
		return err
	}
	return errs.PossibleLoss(tx.db.path, fmt.Sprintf("%v: it was written by commit %d, but the root records end at commit %d", ref, commit, now.commit))
}

// beginSalvage stands in for the root records with a commit that has all the pages.
func (db *DB) beginSalvage() error {
	size, err := db.file.Size()
	db.salvaging, db.state = true, &state{record: record{pages: max(uint64(size)/PageSize, rootPages)}, checked: new(basics.Bitset), fits: true}
	if image, unread := db.readRoots(); unread == nil {
		if _, newer := db.stateOf(image); errors.Is(newer, ErrNewerFormat) {
			return newer
		}
	}
	return err
}

// scan passes use each whole block that lies within one of some extents. It
// reads the file and not its mapping, since the extents may go past its end.
func scan(file vfs.File, extents []extent, use func(page uint64, b block) error) error {
	w := window{file: file}
	for _, e := range extents {
		for page := e.start; page < e.end(); {
			b, err := w.block(page, e.end())
			if b == nil {
				page++
			} else {
				err, page = use(page, b), page+b.pages()
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// window holds some pages of a file. Those past its end read as zeros.
type window struct {
	file  vfs.File
	start uint64
	data  []byte
}

// read returns count pages, and reads ahead to at most the page end.
func (w *window) read(page, count, end uint64) ([]byte, error) {
	if page < w.start || page+count > w.start+uint64(len(w.data))/PageSize {
		size := int(max(count, min(end-page, maxReserve))) * PageSize
		if size > cap(w.data) {
			w.data = make([]byte, size)
		}
		w.start, w.data = page, w.data[:size]
		n, err := w.file.ReadAt(w.data, int64(page)*PageSize)
		if clear(w.data[n:]); err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
	}
	return w.data[(page-w.start)*PageSize:][:count*PageSize], nil
}

// block returns the whole block that starts at a page and lies before end, or nil.
func (w *window) block(page, end uint64) (b block, err error) {
	if b, err = w.read(page, 1, end); err != nil || b.sum() == 0 || b.length() > MaxPayload || b.pages() > end-page {
		return nil, err
	}
	pages, length := b.pages(), uint64(b.length())
	if pages > maxReserve {
		// Most such lengths are other data, which rarely has the zeros at the end.
		last, err := w.read(page+pages-1, 1, page+pages)
		if err != nil || uint64(len(bytes.TrimRight(last, "\x00"))) > Overhead+length-(pages-1)*PageSize {
			return nil, err
		}
	}
	if b, err = w.read(page, pages, end); err != nil || b.pages() != pages || b.sum() != b.checksum(page) {
		return nil, err
	}
	return b, nil
}
