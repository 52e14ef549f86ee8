// Package runfile is the index of a snapshot or an HDT file: its triples as sorted lists
// of runs, which find any key or offset without scanning, and the HDT file's checksums.
//
// It is a sealed file. For each order, the body has the runs and then their
// directory: for each run its last key, as 12 bytes, and where it ends, counted
// from the first run, as 8 bytes with the low byte first. All runs but the last
// are full, and they have the format of the file. The block checksums of any HDT file end
// the body. The summary is
// unsigned varints: for each order its number of rows and the bytes of its
// runs, then the length of the HDT file, or 0.
//
// An SPO order whose runs have no bytes is [Borrowed], and its directory has notes in
// the place of their ends.
//
// The named graphs of a snapshot are a file of the same layout, with another magic and
// keys of 16 bytes. It has the five orders of quads between the two of states. Its body starts
// with a copy of what the summary says of them, since it may be the only copy of its content.
package runfile
