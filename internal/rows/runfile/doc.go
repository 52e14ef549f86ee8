// Package runfile is the index file of an HDT file: its triples as sorted lists
// of runs, which find any key or offset without scanning, and its checksums.
//
// It is a sealed file. For each order, the body has the runs and then their
// directory: for each run its last key, as 12 bytes, and where it ends, counted
// from the first run, as 8 bytes with the low byte first. All runs but the last
// are full, and every mark is 1. The block checksums of the HDT file end the body. The summary is
// unsigned varints: for each order its number of rows and the bytes of its
// runs, then the length of the HDT file.
package runfile
