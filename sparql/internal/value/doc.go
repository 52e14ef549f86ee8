// Package value is what SPARQL's operators and functions make of terms. The
// empty term stands for an error, and for a variable that is not bound.
//
// [Lookup] returns a [Function] by its operator, keyword or IRI. Those that need
// not evaluate all their arguments, such as IF and &&, are the evaluator's. An
// [Env] has what functions know of one run, and is for one goroutine.
//
// There are two comparisons. [Equal] and the operator < follow the specification,
// and are an error for terms that cannot be compared. [Order] ranks any two
// terms, for sorting; a [Key] keeps it from parsing a term each time. A [Summary]
// decides most comparisons in one word, and [AppendSortKey] turns Order into bytes.
//
// Integers and decimals are exact up to 2,000 digits, and a quotient has at least
// 34. Dates, times and durations have the arithmetic of XPath. A moment without a zone
// counts as UTC.
package value
