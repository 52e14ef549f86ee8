// Package exec runs optimised plans on columns of IDs, a batch of solutions at a time.
//
// A [Run] compiles the steps from the last to the first, so each knows which columns
// those after it need, and whether they care how often a solution comes. Each then
// pushes batches to the next (batch.go).
//
//   - A triple pattern is looked up in the archive until that has cost as much as
//     reading all its matches would. From then on it is a table in memory, which later
//     queries share (source.go, scan.go).
//   - Under GRAPH ?v a solution has two more columns, for a stretch of versions. Joins
//     intersect stretches, and OPTIONAL and NOT EXISTS subtract them. Versions are listed
//     last, if at all (graph.go, versions.go).
//   - Under GRAPH ?g in a dataset archive, the graph is a fourth place of each triple pattern. Only
//     a solution that no pattern has given a graph is tried in each (stored.go).
//   - Comparisons work on cached summaries, and a function of one variable is worked out
//     once for each term (expression.go). Computed terms last only for their batch (cells.go).
//   - Sorting, grouping and DISTINCT go on in a temporary file when memory is short
//     (order.go, numbering.go).
//
// The order of the results does not depend on what is cached. An error of the dataset or
// of the meter ends the run, after the results so far.
package exec
