// Package fuzz has a native fuzz target for every stored format and every
// parser. "go test" runs their seeds, and the inputs kept under testdata. To
// fuzz one:
//
//	go test ./fuzz -run '^$' -fuzz '^FuzzArchive$' -fuzztime 5m
//
// Targets of binary formats mend the checksums after each mutation, so that the
// damage reaches the decoders.
package fuzz
