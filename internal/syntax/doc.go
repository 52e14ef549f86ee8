// Package syntax only groups what the readers and writers of text share:
//
//   - textin and textout: compression, encodings and lines
//   - ntterm, lex and iri: terms, tokens and relative IRIs
//   - anon: labels for anonymous nodes
//   - vocab: the IRIs that the code refers to
//   - visible: escapes for text that people read
//
// None of it knows of storage.
package syntax
