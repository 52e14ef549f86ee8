// Package rows is the currency of the engine: triples and quads of IDs in some
// order, moved in batches, with the means to sort, merge and pack them.
//
// A [Key] is a triple in some [Order], and every triple pattern is one [Range] of
// one order. A [Row] adds a mark, whose meaning is up to the [Stream] that carries
// it: a sign, an event, a version.
//
// A data set has two more kinds of key, each a [Class] with orders of its own: the quads
// of its named graphs, and the [State] of each. All that stores triples stores these too.
//
//   - [Sort] and [Merge] keep equal keys in their sequence, so the last change to a
//     triple stays last. A summing Merge instead lets [Plus] and [Minus] cancel.
//   - [Groups], [Distinct] and [Queue] hide where the batches of a stream end.
//   - A [Run] is up to [RunLen] rows, packed so that any one can be read in place.
//   - A [Sum] counts a merge, and finds an offset in it, without reading it.
//   - A [Digest] compares collections of rows, whatever their sequence.
//
// No term has the ID 0, so the zero Key is below every triple. A batch is valid
// until the next call of its stream, and a stream is for one goroutine.
package rows
