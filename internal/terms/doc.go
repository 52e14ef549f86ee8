// Package terms only groups what stands between terms and their IDs: storedterm is
// a term's bytes on disk, stage numbers the terms of an input, and termcache turns
// IDs back into terms. They lie above package rdf and below the stored histories.
package terms
