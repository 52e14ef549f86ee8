// Package regex has the regular expressions of XPath, for REGEX and REPLACE.
//
// [Compile] parses a pattern into a tree whose classes are plain sets of characters.
// Where it can, it hands that to Go's engine, whose time is linear in the text. A
// pattern with back-references or long repeats runs on a backtracking matcher.
// Either way, long work stops with the query's meter.
//
// A pattern that is not XPath but is Go's, such as one with \b, has Go's meaning.
package regex
