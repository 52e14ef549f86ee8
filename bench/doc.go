// Package bench holds the benchmarks. docs/performance.md says how to run them,
// and has their current figures.
//
// The machine may be noisy, so a benchmark that checks a target measures both
// sides in turns and reports their ratio.
package bench
