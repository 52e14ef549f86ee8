// Package sparql answers SPARQL 1.1 and 1.2 queries over every version of an archive, and
// makes new versions with SPARQL Update.
//
// [Parse] makes a [Query]. [Query.Plan] prepares it for an archive.View, and the
// [Plan] streams its results or writes them in a standard format.
//
// The default graph is the latest version, or the one that [Options] names. The
// other versions, and their differences, are named graphs:
//
//	GRAPH <version:3>          a version, by any name that archive.View.Resolve reads
//	GRAPH ?v                   each of <version:0>, <version:1>, ...
//	GRAPH <added:3..5>         the triples that 5 has and 3 lacks
//	GRAPH <deleted:3..5>       the triples that 3 has and 5 lacks
//	GRAPH <archive:log>        the number, time, message, author, tags and diffs of each version
//
// In a dataset archive, GRAPH ?g and other names stand for its named graphs, and
// a version or a diff is its default graph.
//
// Everything has its standard meaning. GRAPH ?v is evaluated once, with stretches of
// versions carried through the joins. SERVICE takes the same names but for the log, and
// gives the whole data set of a version or a diff. Any other SERVICE is refused with
// [errors.ErrUnsupported].
//
// [ParseUpdate] makes an [Update]. [Update.Apply] adds its changes to an archive.Transaction,
// whose commit makes them one version. Its WHERE can read all of the above, but it changes
// only the default graph and the named graphs of a dataset archive.
package sparql
