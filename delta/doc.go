// Package delta stores delta chains in IDs: what a sequence of changesets adds
// to a snapshot and deletes from it. Most programs want package archive, which
// is built on it.
//
// A [Chain] counts steps from its snapshot, which is step 0. It has six indexes:
// additions and deletions, each in SPO, POS and OSP order. A triple that the
// snapshot lacks only ever appears among the additions, and one that it has only
// among the deletions, with the steps at which the change was made and at which
// a local change reverted it.
//
// So that a commit costs what its changeset costs, the indexes are kept in
// segments. Each covers a stretch of steps, and is six bulk-loaded B+trees that
// never change. A [Writer] appends a segment, and merges the last ones when they
// near each other in size, so a chain has a handful and each change is rewritten
// a few times in all.
//
// A [Scanner] reads chains as sorted streams, and counts their entries below
// any key at any step from position vectors. A [Dictionary] numbers the terms
// that came after the first snapshot, and keeps them compressed.
//
// Chain and Dictionary are small values that the caller stores. Everything else
// belongs to one transaction and one goroutine.
package delta
