package pager

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/ostrichgo/ostrichgo/internal/errs"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// Pages 0 and 1 hold the root records; commit n writes page n mod 2. Each page
// holds its record twice, at bytes 0 and 2048, so that a damaged sector does
// not cost a commit. Numbers are little-endian.
//
//	0    8  "OSTRPAGE"
//	8    4  format version
//	12   4  length of the root value
//	16   8  commit number
//	24   8  number of pages in the file
//	32   8  Ref of the free list, or 0
//	40      root value, then zeros
//	504  8  xxhash of the bytes before
//
// Every format keeps the magic, the version and the checksum where they are,
// so that a newer file can be told from a damaged one.
const (
	// MaxRoot is the longest root value.
	MaxRoot = 256

	formatVersion = 1
	magic         = "OSTRPAGE"
	rootPages     = 2
	recordSize    = 512
	recordSumAt   = recordSize - 8
	secondCopy    = PageSize / 2
)

type record struct {
	commit   uint64
	pages    uint64
	freeList Ref
	root     string
}

func (r record) offset() int64 { return int64(r.commit%rootPages) * PageSize }

// page returns the root page that holds r.
func (r record) page() []byte {
	b := make([]byte, PageSize)
	copy(b, magic)
	binary.LittleEndian.PutUint32(b[8:], formatVersion)
	binary.LittleEndian.PutUint32(b[12:], uint32(len(r.root)))
	binary.LittleEndian.PutUint64(b[16:], r.commit)
	binary.LittleEndian.PutUint64(b[24:], r.pages)
	binary.LittleEndian.PutUint64(b[32:], uint64(r.freeList))
	copy(b[40:], r.root)
	binary.LittleEndian.PutUint64(b[recordSumAt:], xxhash.Sum64(b[:recordSumAt]))
	copy(b[secondCopy:], b[:recordSize])
	return b
}

// parseRecord returns format 0 for a damaged record.
func parseRecord(b []byte) (r record, format uint32) {
	if string(b[:8]) != magic || binary.LittleEndian.Uint64(b[recordSumAt:]) != xxhash.Sum64(b[:recordSumAt]) {
		return r, 0
	}
	if format = binary.LittleEndian.Uint32(b[8:]); format != formatVersion {
		return r, format
	}
	r = record{
		commit:   binary.LittleEndian.Uint64(b[16:]),
		pages:    binary.LittleEndian.Uint64(b[24:]),
		freeList: Ref(binary.LittleEndian.Uint64(b[32:])),
	}
	length := binary.LittleEndian.Uint32(b[12:])
	if length > MaxRoot || r.commit >= vfs.MaxCommit/2 || r.pages < rootPages || r.pages > maxPages {
		return r, 0
	}
	r.root = string(b[40 : 40+length])
	return r, format
}

// chooseRecord returns the newest whole record in the root pages, and a report
// for each page that has a damaged one.
func chooseRecord(file string, image []byte) (newest record, damage []error, err error) {
	var whole [rootPages]int
	for at := 0; at < len(image); at += secondCopy {
		switch r, format := parseRecord(image[at:]); {
		case format > formatVersion:
			return newest, nil, errs.NewerFormat(file, uint64(format), formatVersion)
		case format == formatVersion:
			whole[at/PageSize]++
			if newest.pages == 0 || r.commit > newest.commit {
				newest = r
			}
		}
	}
	if newest.pages == 0 {
		return newest, nil, errs.Corrupt(file, "pages 0 and 1: no root record is whole")
	}
	for page, copies := range whole {
		switch copies {
		case 0:
			damage = append(damage, errs.Corrupt(file, fmt.Sprintf(
				"page %d: its root record is unreadable; using the other one, so if this was the newer its commit is lost", page)))
		case 1:
			damage = append(damage, errs.Corrupt(file, fmt.Sprintf(
				"page %d: one of the two copies of its root record is unreadable; using the other", page)))
		}
	}
	return newest, damage, nil
}

// refresh brings db.state up to the newest commit in the file.
func (db *DB) refresh() error {
	const patience = 3
	image := make([]byte, rootPages*PageSize)
	for attempt := 0; ; attempt++ {
		if _, err := db.file.ReadAt(image, 0); errors.Is(err, io.EOF) {
			return errs.Corrupt(db.path, "pages 0 and 1: the file ends before its root records do")
		} else if err != nil {
			return err
		}
		if bytes.Equal(image, db.image) {
			return nil
		}
		r, damage, err := chooseRecord(db.path, image)
		if err != nil {
			return err
		}
		// A record looks damaged for the instant in which it is being written.
		if damage != nil && !db.writable && attempt < patience {
			time.Sleep(time.Millisecond)
			continue
		}
		db.image, db.state = image, newState(r, damage)
		return nil
	}
}
