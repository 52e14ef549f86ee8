// Package snapshot is one version kept whole: an index with its triples in the
// archive's IDs, in all three orders, and perhaps a standard HDT file; see [Form].
//
// Queries read the index. The snapshot that an archive starts with always has an HDT
// file. That is the first part of the dictionary (see Terms), what its index is
// rebuilt from, and where possible that index's SPO order (lend.go).
//
// A snapshot of a data set has its named graphs in a third file (graphs.go), and only
// the default graph in the other two.
//
// [Files] writes, opens, checks and copies them. The index has the block
// checksums of the HDT file, and the catalog has the identity of the index, so a
// file from another archive or version is refused. The bytes of both depend only
// on the triples and their IDs, not on the memory budget, which lets a repair
// prove that it wrote the same files again.
package snapshot
