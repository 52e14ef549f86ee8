// Package textin turns the bytes of an input, however it was saved, into lines
// of UTF-8. Every text reader starts here.
//
// The bytes pass three stages. [Decompress] knows a compression by its content.
// The encoding is told by the first bytes, the options or an XML declaration.
// [Lines] then splits at LF, CRLF and CR. How the reads of the input are cut
// makes no difference to any of them.
//
// Nothing is lost in silence: compressed data that is cut short is an error, and
// bytes that cannot be decoded are reported with their line, never replaced.
//
// The readers share three more things. [Statements] is the loop of a syntax with
// one statement a line, a [Sieve] reports what is skipped and repaired, and a
// [Budget] bounds what a reader holds.
//
// A line stays valid for good, but keeps the whole chunk around it in memory.
package textin
