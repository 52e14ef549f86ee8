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
	// a power of two, and the tallies count by 128 times as many triples. A larger
	// one makes a smaller file and slower queries.
	Sampling int
	// Encoding is by default the one that comes out smaller.
	Encoding Encoding
	// Memory is about how many bytes freezing works in; the default is 1 GiB. What
	// does not fit is sorted on disk. The file is the same whatever the budget.
	Memory int64
	// TempDir is where that is done. By default View.Freeze uses the folder of the
	// file, and the system's temporary folder for a pipe or a device.
	TempDir string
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
