// Package plan turns algebra into steps that an evaluator can run one within
// another: each step extends or drops the solution that the steps before it made.
//
// [New] returns a [Select], whose [Steps] are ordered by the estimates of a
// dataset, with each filter as early as its variables allow. [Explain] prints it.
// Planning reads no matches and leaves the query as it is, so one query can be
// planned for many datasets at once.
//
// SPARQL gives each pattern a meaning of its own, while a step sees what is bound
// before it. Where that would change the answer, the step is wrapped in a [Hide].
// Under GRAPH ?v a solution carries a stretch of versions, and a step that cannot is
// wrapped in an [EachVersion]. That goes for SERVICE ?v too. In a dataset archive, GRAPH ?g
// is [Stored]: its triple patterns come first, since they find the graph by one lookup.
//
// Estimates affect only speed. With or without optimising, a plan has the same
// solutions, though perhaps in another order.
package plan
