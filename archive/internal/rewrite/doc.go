// Package rewrite copies a whole history into an empty archive, in new IDs and with
// its snapshots anywhere. Compaction, the bidirectional layout and rebuilding from a
// frozen file are all this one routine.
//
// It reads each triple's versions once, plans the spans, works out the triple's
// events in every chain, sorts them, and bulk-loads each chain as one segment.
// Only the branches other than main are replayed version by version. Terms that no version uses are dropped.
//
// The copy is about to replace what may be the only other one, so the changes that
// were read must first agree with the counts in the log.
package rewrite
