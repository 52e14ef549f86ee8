// Package algebra is a SPARQL query as section 18 of the specification has it.
// The parser builds it, and the planner and the evaluator only read it.
//
// A [Query] has a tree of graph patterns, each an [Op], under one [Solutions].
// Its leaves are made of [Node] values, which are terms or variables. A variable
// is a number, so that a solution can be a slice and a set of them, [Vars], some
// bits. Blank nodes, aggregates and triple terms that have variables are variables
// with [Hidden] names.
//
// [Scopes] says which variables a pattern binds for certain, may bind, and
// mentions; each of those sets lies within the next. It remembers patterns by
// their address, so one must not change once its scope has been asked for.
package algebra
