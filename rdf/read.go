package rdf

import (
	"fmt"
	"strings"
)

// ReadOptions holds what the readers of all syntaxes can be told.
type ReadOptions struct {
	// Name is what errors call the input.
	Name string
	// Skip, if set, is given each invalid line of a line-based syntax, and
	// reading goes on. Input that is cut short is still an error.
	Skip func(*SyntaxError)
}

// SyntaxError says where input is malformed, and how.
type SyntaxError struct {
	Name         string // of the input; may be empty
	Line, Column int    // from 1; the column counts characters
	Message      string
}

func (e *SyntaxError) Error() string {
	return strings.TrimPrefix(fmt.Sprintf("%s:%d:%d: %s", e.Name, e.Line, e.Column, e.Message), ":")
}
