// Package store is an open archive folder. It decides who may write, which
// generation of files is current, and what may be removed; the work itself is in
// the packages beside it.
//
// A [Store] hands out any number of [Reader] values, and one writer at a time. A
// reading Store follows the manifest, so it sees compactions and a replaced folder.
//
// Three rules keep the only copy safe:
//
//   - A file is removed only if a durable commit does not use it, nobody reads it,
//     and there is no sign of a lost commit (tidy.go).
//   - On such a sign nothing is changed until [Store.AcceptLoss] (loss.go).
//   - A compaction or a backup is complete and synced before its manifest names it.
package store
