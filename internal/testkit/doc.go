// Package testkit only groups what tests and benchmarks share: must has the assertions,
// model is a history in plain sets, simfs is a disk that can crash, histgen generates
// large histories, and w3c runs the W3C suites. No other code may import them.
package testkit
