// Package catalog is the table of contents of an archive, in one B+tree: the log,
// the tags, and where the changes and terms are.
//
// The [Head] has the number of versions and the dictionary. The versions of each
// history.Line are covered by a row of [Span] records: each is a snapshot with its two chains, and its last
// version is the first of the next. Every version has a log entry. Every tag is
// listed twice, by name and by version.
//
// A [Catalog] reads one commit, and checks each record that it touches against
// these rules. An [Editor] makes the next. [Find] pieces a catalog together from
// whatever blocks of a damaged file are whole.
package catalog
