// Package lex splits Turtle, TriG and SPARQL into tokens.
//
// A [Lexer] stands at one [Token]. A parser looks at it with the Is methods, and
// consumes it with the Take and Need methods. The lexer also keeps the base and
// the prefixes, so [Lexer.TakeIRI] and [Lexer.TakeLiteral] return finished terms.
// SPARQL differs in having variables, and a "<" that may be an operator.
// Both have the symbols of RDF 1.2: << >> <<( )>> {| |} and ~.
//
// There are two kinds of failure. A broken structure stops the lexer: Err keeps
// the first error, and every later token is [End], so a parser's loops need only
// end there. A bad term stops it too, unless the options ask to skip; then it is
// let through, and [Lexer.TakeFault] reports it. [Place] tells where it ends.
//
// The text of a token may be a part of a large piece of the input. Clone what is
// kept for long.
package lex
