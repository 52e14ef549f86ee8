// Package rdfcsa is the frozen layout: a whole history, with its log and tags, in
// one read-only file. It follows v-RDFCSA (Cerdeira-Pena et al., "Self-Indexing
// RDF Archives"). Programs use it through package archive: View.Freeze writes a
// file, and Open reads one.
//
// The distinct triples of all versions are cyclic strings of three terms. Their
// suffix array has three sections, which are the triples in SPO, POS and OSP
// order. It is not stored. Instead a bitmap D marks where the first term changes,
// and Ψ leads from each position to that of the same triple in the next section.
// Three ranks of D and two steps of Ψ give a triple back, and a binary search
// finds the range of any pattern. The position of a triple in the first section
// is its number, by which an [Encoding] tells its versions.
//
// A query decodes its whole range and keeps what is in the versions asked for, so
// counts and offsets cost what the range does.
package rdfcsa

import (
	"fmt"

	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// Encoding is a way to store which triples are in which versions.
type Encoding string

// The encodings.
const (
	TriplesPerVersion Encoding = "triples-per-version"
	VersionsPerTriple Encoding = "versions-per-triple"
)

// The range and default of Options.Sampling.
const (
	MinSampling     = 2
	MaxSampling     = 1024
	DefaultSampling = 16
)

// Options tunes a frozen file. The zero value is a good choice.
type Options struct {
	// Sampling is how often Ψ is stored whole rather than as a difference. It is
	// a power of two. A larger one makes a smaller file and slower queries.
	Sampling int
	// Encoding is by default the one that comes out smaller.
	Encoding Encoding
	// FS is where this module's tests inject faults. Leave it nil.
	FS vfs.FS
}

// Validate checks the sampling and the encoding.
func (o Options) Validate() error {
	if s := o.Sampling; s != 0 && (s < MinSampling || s > MaxSampling || s&(s-1) != 0) {
		return fmt.Errorf("the sampling %d is not a power of two from %d to %d", s, MinSampling, MaxSampling)
	}
	if o.Encoding != "" && o.Encoding != TriplesPerVersion && o.Encoding != VersionsPerTriple {
		return fmt.Errorf("unknown encoding %q: use %s or %s", o.Encoding, TriplesPerVersion, VersionsPerTriple)
	}
	return nil
}
