// Package snapshot is one version kept whole: a standard HDT file, and an index
// with the same triples in the archive's IDs, in all three orders.
//
// Queries read the index. The HDT file is what other tools open and what the
// index is rebuilt from. The one that an archive starts with is also the first
// part of its dictionary: see Terms.
//
// [Files] writes, opens, checks and copies the pair. The index has the block
// checksums of the HDT file, and the catalog has the identity of the index, so a
// file from another archive or version is refused. The bytes of both depend only
// on the triples and their IDs, not on the memory budget, which lets a repair
// prove that it wrote the same files again.
package snapshot
