package catalog

import (
	"github.com/ostrichgo/ostrichgo/vsi"
)

// The catalog is one tree of the forest. Each key is a history's number, which
// is 0 while an archive has one history, a letter, and then:
//
//	c  first version   a span
//	l  version         its history.Entry
//	n  version, name   nothing: the names of a version
//	t  name            the version with that name
//	z                  the head
//
// Versions in keys are in vsi key form. The letters put the newest log entry
// and the head close together, so that a commit rewrites few leaves.
//
// Nothing can be found without the head and the spans, so a second tree has a copy of
// each that format 2 wrote, with 0xFF before its key. Only salvage reads it.
const (
	catalogTree = "catalog"
	spareTree   = "spare"
	mainHistory = 0
	spareKeys   = 0xFF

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
