// Package plain runs plans that are not optimised, one solution at a time. It is
// written to be plainly right, and is the referee of package exec in tests.
//
// A [Run] is one run of one query, on one goroutine. It compiles the steps into
// functions that share one solution: each binds its variables, calls the next, and
// unbinds them again. A term has one ID in a run, even if the query made it and the
// dataset lacks it. Whatever is held stays in memory.
//
// An error in an expression is a value, as the specification has it. An error of
// the dataset or of the meter ends the run, after the results so far.
package plain
