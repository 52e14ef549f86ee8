// Package rdfcsa is the frozen layout: a whole history, with its log and tags, in
// one read-only file. It follows v-RDFCSA (Cerdeira-Pena et al., "Self-Indexing
// RDF Archives"). Programs use it through package archive: View.Freeze writes a
// file, and Open reads one.
//
// The distinct triples of all versions are cyclic strings of three terms. Their
// suffix array has three sections, which are the triples in SPO, POS and OSP
// order. It is not stored. Instead a bitmap D marks where the first term changes,
// and Ψ leads from each position to that of the same triple in the next section.
// Three ranks of D and two steps of Ψ give a triple back, and a binary search
// finds the range of any pattern. The position of a triple in the first section
// is its number, by which an [Encoding] tells its versions.
//
// A query decodes its range and keeps what is in the versions asked for. Each section
// also has a tally of the changes in each stretch of its positions, from which counts
// and offsets are found without that. The terms are front-coded, and packed with a
// table of symbols.
//
// The named graphs of a data set have a self-index of their own, with five sections.
//
// Writing is a few external sorts, so it keeps to [Options.Memory]. Files of format 1,
// which have neither tallies nor symbols, are read but not written.
package rdfcsa
