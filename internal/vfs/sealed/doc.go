// Package sealed reads and writes immutable files that are mapped, and checked
// block by block when first touched, so that opening one costs the same at any size.
//
// [Write] follows a body with a checksum for each block, a short summary and a
// trailer, whose layout is in file.go. The trailer's own checksum depends on all the
// rest, and serves as the file's identity. [Open] checks the trailer and the summary,
// and refuses a newer [Format].
//
// A [Region] checks each block before it first gives out any of its bytes, so
// damage costs only the reads that touch it. [Region.Guard] does the same for a
// file of another format, with checksums that are kept elsewhere. Bytes are valid
// until Close.
package sealed
