// Package basics holds the helpers that are too small for a package, and know nothing
// of RDF or files. It is the lowest layer. Below it are errs, the errors that all
// layers share, and wire, the fields of stored records.
package basics
