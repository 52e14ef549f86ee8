// Package scan answers the three kinds of query, in IDs, from the snapshots and
// delta chains of one commit.
//
//   - A version is its snapshot less the chain's deletions, and then its additions
//     (version.go). Counts and offsets come from positions, without a scan.
//   - A diff is a merge of the changes between two versions, in which a change and
//     its revert cancel (session.go).
//   - The history is a merge of the base snapshot with all chains (history.go).
//
// The order of results never depends on how a chain is cut into segments, and later
// commits only append to it. A [Reader] is safe for concurrent use; each of its
// sessions runs one query at a time, and keeps its memory for the next.
package scan
