// Package salvage copies what can still be read of a damaged archive. It trusts
// nothing but checksums, needs neither the manifest nor the root records, and
// changes nothing in the folder.
//
// [Salvage.Survey] tries every catalog that it can find, in every generation. For
// each it reads all terms, and all changes in whichever of their three orders is
// whole. A version can be had if readable changes connect it to a readable snapshot,
// before it or after, and none of its terms is lost; or else if it has an HDT file.
// [Salvage.Write] commits the versions of the catalog that gives the most. A branch goes on
// from the version that it started at, if that is kept, or else from its own snapshots.
//
// A version is copied whole or reported. It is never guessed at.
package salvage
