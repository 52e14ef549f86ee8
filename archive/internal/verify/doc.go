// Package verify has the invariants of an archive as code, and mends what follows
// from the rest.
//
// Beyond the checksums, these must hold:
//
//   - All orders of every snapshot and segment have the same triples, and a
//     snapshot's HDT file has those of its index.
//   - The changes to a triple alternate, starting from what the snapshot says.
//   - A chain ends in the triples that the next span starts with.
//   - The counts of the log and of each span are those of the changes.
//   - A named graph has a revision, with its size, wherever it changes.
//   - Every term is valid, and has one ID.
//
// Sets of triples are compared by an order-free digest, so memory does not grow
// with their number.
package verify
