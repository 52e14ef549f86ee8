// Package spill holds intermediate data in memory while a budget lasts, and in
// a temporary file beyond it.
//
// A [Space] is the budget and the file of one piece of work. A [Buffer] is bytes
// in it, written once and read many times. A [Sorter] is the external sort: it
// sorts as many rows as its share holds, puts each such batch in a Buffer, and
// merges them, keeping equal keys in their sequence.
//
// The budget changes where data lies, never a result. A failed write stays with
// its Buffer and fails every reader, and blocks on disk are checked as they come
// back, so nothing is silently short. Freed blocks are reused. The file is created
// only when needed and, where the system allows, has no name from then on.
package spill
