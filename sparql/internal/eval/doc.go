// Package eval runs plans. It works on IDs, and decodes a term only for an
// expression or for a result.
//
// A [Run] is one run of one query, on one goroutine. It compiles the steps into
// functions that share one solution: each binds its variables, calls the next, and
// unbinds them again. So results stream, and only sorting, grouping, DISTINCT,
// paths and the tables of joins hold anything.
//
// A term has one ID in a run, even if the query made it and the dataset lacks it,
// so joins compare only numbers. Under GRAPH ?v a solution carries the set of
// versions that it holds in, and is listed for each when it leaves the graph.
//
// An error in an expression is a value, as the specification has it. An error of
// the dataset, of the context or of the memory limit ends the run, and is
// returned after the results so far. The slice of a row is reused for the next.
package eval
