// Package patch reads and writes RDF Patch: rows that add and delete triples,
// perhaps grouped into transactions.
//
// [Read] streams each [Row] as it comes, and checks only that transactions begin
// and end in turn. It applies nothing: a caller that meets [Abort] must itself
// take back the rows since [Begin]. Headers and prefixes are passed over, so terms
// must be written in full.
//
// [Write] writes changes without transactions. For Apache Jena, use [WriteWith]
// and put blank nodes in brackets. [WriteQuads] writes changes to a data set.
package patch
