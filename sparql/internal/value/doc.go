// Package value is what SPARQL's operators and functions make of terms. The
// empty term stands for an error, and for a variable that is not bound.
//
// [Lookup] returns a [Function] by its operator, keyword or IRI. Those that need
// not evaluate all their arguments, such as IF and &&, are the evaluator's. An
// [Env] has what functions know of one run, and is for one goroutine.
//
// There are two comparisons. [Equal] and the operator < follow the specification,
// and are an error for terms that cannot be compared. [Order] ranks any two
// terms, for sorting; a [Key] keeps it from parsing a term each time.
//
// Integers and decimals are exact up to 2,000 digits, and a quotient has at least
// 34. A dateTime without a zone counts as UTC. Regular expressions are translated
// to Go's, so back-references and class subtraction are errors.
package value
