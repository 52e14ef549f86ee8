// Package stage turns triples of terms into sorted triples of IDs, in bounded
// memory. It collects the input, shows the caller each distinct term once, in
// byte order, to be given an ID, and then sorts the triples by those IDs. What
// comes out does not depend on the order of the input or on the budget.
//
// A [Stage] gathers its input in a hash table (table.go). A table that outgrows its
// share of the budget is sorted and put aside as a chunk (chunk.go), while the next
// one fills. [Stage.Resolve] (resolve.go) merges the terms of all chunks, calls an [Assign] for
// each, and passes the triples through the external sort.
//
// Repeats of a triple are kept, in their sequence, since for a changeset the last
// one counts. Terms are validated as they enter. A Stage is for one goroutine.
package stage
