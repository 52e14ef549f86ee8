package store

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"strings"
	"time"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/backend"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/internal/wire"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// The catalog is one tree of the forest. Each key is a history's number, which
// is 0 while an archive has one history, a letter, and then:
//
//	c  first version   a span
//	l  version         its backend.Entry
//	n  version, name   nothing: the names of a version
//	t  name            the version with that name
//	z                  the head
//
// Versions in keys are in vsi key form. The letters put the newest log entry
// and the head close together, so that a commit rewrites few leaves.
const (
	catalogTree = "catalog"
	mainHistory = 0

	spanKeys = 'c'
	logKeys  = 'l'
	nameKeys = 'n'
	tagKeys  = 't'
	headKeys = 'z'
)

func keyOf(letter byte) []byte { return []byte{mainHistory, letter} }

func versionKey(letter byte, version int) []byte {
	return vsi.AppendKey(keyOf(letter), uint64(version))
}

// snapshotRef is stored as a varint and 8 bytes, low byte first.
type snapshotRef struct {
	version  int
	identity uint64 // of its index
}

func (s snapshotRef) append(dst []byte) []byte {
	return binary.LittleEndian.AppendUint64(vsi.AppendUint(dst, uint64(s.version)), s.identity)
}

func (s *snapshotRef) read(r *wire.Reader) {
	s.version, s.identity = int(r.UintMax(backend.MaxVersions-1)), r.Fixed64()
}

// head is the state of a history. Its fields are stored in order: numbers as
// varints, and the others after their length.
type head struct {
	versions   int
	base       snapshotRef // whose HDT file starts the dictionary, if there are versions
	strategy   string
	dictionary delta.Dictionary
	flags      backend.Flags
}

func (h *head) encode() []byte {
	b := h.base.append(vsi.AppendUint(nil, uint64(h.versions)))
	return h.flags.Append(wire.AppendBytes(wire.AppendBytes(b, h.strategy), h.dictionary.Append(nil)))
}

func (h *head) decode(b []byte) bool {
	r := wire.NewReader(b)
	h.versions = int(r.UintMax(backend.MaxVersions))
	h.base.read(&r)
	h.strategy = string(r.Bytes())
	err := h.dictionary.Decode(r.Bytes())
	h.flags.Read(&r)
	return err == nil && r.Done() && h.base.version < max(h.versions, 1)
}

// span is a snapshot with the chain that leads back from it and the one that
// leads on. A span's last version is also the first of the next, so every change
// between neighbouring versions is in exactly one chain. It is stored as the
// head is, with the change ratio as the 8 bytes of a float64.
type span struct {
	snapshot         snapshotRef
	reverse, forward delta.Chain
	growth           Growth
}

// Growth is what the forward chain has come to, for snapshot strategies.
type Growth struct {
	Added, Deleted int64 // from the snapshot to the newest version
	Entries        int64 // changes that were not local
	ChangeRatio    float64
	FirstDuration  time.Duration
}

func (s *span) first() int { return s.snapshot.version - int(s.reverse.Steps()) }
func (s *span) last() int  { return s.snapshot.version + int(s.forward.Steps()) }

// at returns the chain and the step of a version in the span.
func (s *span) at(version int) (*delta.Chain, uint32) {
	if version < s.snapshot.version {
		return &s.reverse, uint32(s.snapshot.version - version)
	}
	return &s.forward, uint32(version - s.snapshot.version)
}

func (s *span) encode() []byte {
	b := wire.AppendBytes(s.snapshot.append(nil), s.reverse.Append(nil))
	b = wire.AppendBytes(b, s.forward.Append(nil))
	g := s.growth
	b = wire.AppendUints(b, uint64(g.Added), uint64(g.Deleted), uint64(g.Entries))
	b = binary.LittleEndian.AppendUint64(b, math.Float64bits(g.ChangeRatio))
	return vsi.AppendUint(b, uint64(g.FirstDuration))
}

func (s *span) decode(b []byte) bool {
	r := wire.NewReader(b)
	s.snapshot.read(&r)
	err := cmp.Or(s.reverse.Decode(r.Bytes()), s.forward.Decode(r.Bytes()))
	count := func() int64 { return int64(r.UintMax(math.MaxInt64)) }
	s.growth = Growth{count(), count(), count(), math.Float64frombits(r.Fixed64()), time.Duration(count())}
	return err == nil && r.Done() && s.first() >= 0
}

// catalog reads the catalog of one transaction.
type catalog struct {
	tx     *pager.Tx
	forest *btree.Forest
	tree   *btree.Tree
	head   head
}

func (c *catalog) open(tx *pager.Tx) (err error) {
	c.tx = tx
	defer vfs.Catch(vfs.Arm(), &err)
	if c.forest, err = btree.OpenForest(tx); err != nil {
		return err
	}
	if c.tree, err = c.forest.Tree(catalogTree); err != nil {
		return err
	}
	b, _, err := c.tree.Get(keyOf(headKeys))
	if err == nil && c.tree.Root() != 0 && !c.head.decode(b) {
		err = c.corrupt("the head of the history is malformed")
	}
	return err
}

func (c *catalog) corrupt(reason string) error { return c.tx.Corrupt(c.tree.Root(), reason) }

// readSpan returns the span that answers for a version, and whether it is the last.
func (c *catalog) readSpan(version int) (s *span, final bool, err error) {
	cursor, s := c.tree.Cursor(), new(span)
	// The head comes after all spans, so there is always a key to step back from.
	ok := cursor.Seek(versionKey(spanKeys, version+1))
	next := string(cursor.Key())
	final = !strings.HasPrefix(next, string(keyOf(spanKeys)))
	ok = ok && cursor.Prev() && s.decode(cursor.Value()) && string(cursor.Key()) == string(versionKey(spanKeys, s.first())) &&
		s.first() <= version && version <= s.last() && s.last() < c.head.versions
	if final {
		ok = ok && s.last() == c.head.versions-1
	} else {
		ok = ok && version < s.last() && next == string(versionKey(spanKeys, s.last()))
	}
	if !ok {
		return nil, false, cmp.Or(cursor.Err(), cursor.Corrupt("the catalog has no valid chain for a version"))
	}
	return s, final, nil
}

// Flags implements backend.History.
func (c *catalog) Flags() backend.Flags { return c.head.flags }

// Entry implements backend.History.
func (c *catalog) Entry(version int) (e backend.Entry, err error) {
	b, _, err := c.tree.Get(versionKey(logKeys, version))
	r := wire.NewReader(b)
	if e.Read(&r); err == nil && !r.Done() {
		err = c.corrupt("the log has no valid entry for a version")
	}
	return e, err
}

// Tags implements backend.History.
func (c *catalog) Tags(version int) (names []string, err error) {
	cursor, start := c.tree.Cursor(), versionKey(nameKeys, version)
	for ok := cursor.Seek(start); ok && bytes.HasPrefix(cursor.Key(), start); ok = cursor.Next() {
		names = append(names, string(cursor.Key()[len(start):]))
	}
	return names, cursor.Err()
}

// Tagged implements backend.History.
func (c *catalog) Tagged(name string) (int, error) {
	b, found, err := c.tree.Get(append(keyOf(tagKeys), name...))
	if !found {
		return -1, err
	}
	r := wire.NewReader(b)
	if version := r.Uint(); r.Done() && version < uint64(c.head.versions) {
		return int(version), nil
	}
	return -1, c.corrupt("a tag names a version that does not exist")
}
