package store

import (
	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/snapshot"
	"github.com/ostrichgo/ostrichgo/pager"
)

// dictionary reads all terms of an archive: those of its base snapshot, and
// those that its chains brought.
type dictionary struct {
	base     snapshot.Terms
	later    delta.TermReader
	reserved uint32
	empty    bool
}

func (d *dictionary) open(g *generation, tx *pager.Tx, h *head) error {
	d.later.Reset(tx, &h.dictionary)
	if d.empty, d.reserved = h.versions == 0, h.dictionary.Reserved(); d.empty {
		d.reserved = 0
		return nil
	}
	layout, err := g.layout(h.base)
	if err != nil {
		return err
	}
	if d.base.Reset(layout); d.base.Len() != int64(d.reserved) {
		return layout.Region.Corrupt(0, "it does not have the number of terms that the archive expects")
	}
	return nil
}

// Stored implements backend.Session.
func (d *dictionary) Stored(id uint32) ([]byte, error) {
	if id-1 < d.reserved {
		return d.base.Term(id)
	}
	return d.later.Term(id)
}

// Touch implements termcache.Toucher.
func (d *dictionary) Touch(id uint32, round int) byte {
	if id-1 < d.reserved {
		return d.base.Touch(id, round)
	}
	return d.later.Touch(id, round)
}

// Find implements backend.Session.
func (d *dictionary) Find(term []byte) (uint32, error) {
	if d.empty {
		return 0, nil
	}
	if id, err := d.base.Find(term); id != 0 || err != nil {
		return id, err
	}
	return d.later.Find(term)
}
