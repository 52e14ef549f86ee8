package catalog

import (
	"cmp"
	"maps"
	"slices"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// Editor changes the catalog of a write transaction. Its edits, and those to
// Head, stay in memory until Flush; only Tagged sees them before.
type Editor struct {
	Catalog
	edits map[string]btree.Op
}

func (e *Editor) edit(op btree.Op) {
	if e.edits == nil {
		e.edits = map[string]btree.Op{}
	}
	e.edits[string(op.Key)] = op
}

// PutEntry sets the log entry of a version.
func (e *Editor) PutEntry(version int, entry history.Entry) {
	e.edit(btree.Op{Key: versionKey(logKeys, version), Value: entry.Append(nil)})
}

// PutSpan stores a span, in place of any that has its first version.
func (e *Editor) PutSpan(s *Span) {
	e.edit(btree.Op{Key: versionKey(spanKeys, s.First()), Value: s.encode()})
}

// Discard drops the edits, but not those to Head.
func (e *Editor) Discard() { clear(e.edits) }

// Tagged returns the version with a name, or -1.
func (e *Editor) Tagged(name string) (int, error) {
	op, edited := e.edits[string(keyOf(tagKeys))+name]
	switch {
	case !edited:
		return e.Catalog.Tagged(name)
	case op.Delete:
		return -1, nil
	}
	version, _ := vsi.Uint(op.Value)
	return int(version), nil
}

// SetTag gives a name to a version, or to none for -1.
func (e *Editor) SetTag(name string, version int) error {
	old, err := e.Tagged(name)
	if err != nil {
		return err
	}
	tag := append(keyOf(tagKeys), name...)
	if old >= 0 {
		e.edit(btree.Op{Key: tag, Delete: true})
		e.edit(btree.Op{Key: append(versionKey(nameKeys, old), name...), Delete: true})
	}
	if version >= 0 {
		e.edit(btree.Op{Key: tag, Value: vsi.AppendUint(nil, uint64(version))})
		e.edit(btree.Op{Key: append(versionKey(nameKeys, version), name...)})
	}
	return nil
}

// Flush writes the head and the edits to the tree.
func (e *Editor) Flush() error {
	e.edit(btree.Op{Key: keyOf(headKeys), Value: e.Head.encode()})
	var all, copies []btree.Op
	for _, key := range slices.Sorted(maps.Keys(e.edits)) {
		op := e.edits[key]
		if all = append(all, op); key[1] == spanKeys || key[1] == headKeys {
			copies = append(copies, btree.Op{Key: append([]byte{spareKeys}, key...), Value: op.Value})
		}
	}
	spare, err := e.forest.Tree(spareTree)
	if err != nil {
		return err
	}
	return cmp.Or(e.tree.Merge(slices.Values(all)), spare.Merge(slices.Values(copies)))
}

// Commit makes the transaction durable, and ends it. Flush must come first.
func (e *Editor) Commit() error { return e.forest.Commit() }

// Move commits the history as it is, with its misplaced blocks moved. It is for pager.DB.Shrink.
func Move(tx *pager.Tx) (err error) {
	defer errs.Catch(errs.Arm(), &err)
	var e Editor
	if err := e.Open(tx); err != nil {
		return err
	}
	spans, err := e.Spans()
	if err == nil {
		err = cmp.Or(e.Head.Dictionary.Move(tx), e.forest.Move())
	}
	for i := 0; i < len(spans) && err == nil; i++ {
		err = cmp.Or(spans[i].Reverse.Move(tx), spans[i].Forward.Move(tx))
		e.PutSpan(spans[i])
	}
	if err == nil {
		err = e.Flush()
	}
	if err != nil {
		return err
	}
	return e.Commit()
}
