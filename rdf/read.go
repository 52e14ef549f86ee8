package rdf

import (
	"fmt"
	"strings"
)

// ReadOptions holds what the readers of all syntaxes can be told.
type ReadOptions struct {
	// Name is what errors call the input.
	Name string
	// Base is the IRI that relative ones are resolved against, until the input
	// sets its own. The default is file:///, the same for every file, so that
	// dumps with different names agree.
	Base string
	// Encoding names the encoding of input that is not UTF-8, such as
	// windows-1252. UTF-16 and UTF-32 are recognised without it.
	Encoding string
	// Warn, if set, is told of what is read but may not be meant.
	Warn func(message string)
	// Skip, if set, is given each invalid line of a line-based syntax, and
	// reading goes on. Input that is cut short is still an error.
	Skip func(*SyntaxError)
}

// MaxNesting is how deep the readers let brackets or XML elements nest.
const MaxNesting = 5000

// SyntaxError says where input is malformed, and how.
type SyntaxError struct {
	Name         string // of the input; may be empty
	Line, Column int    // from 1; the column counts characters
	Message      string
}

func (e *SyntaxError) Error() string {
	return strings.TrimPrefix(fmt.Sprintf("%s:%d:%d: %s", e.Name, e.Line, e.Column, e.Message), ":")
}
