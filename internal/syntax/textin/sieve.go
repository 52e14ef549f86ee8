package textin

import (
	"fmt"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// What a message ends in, if skipping would have got past the fault.
const (
	SkipsLine    = "; --skip-invalid leaves out such lines"
	SkipsTriples = "; --skip-invalid leaves out the triples that use it"
	RepairsPair  = "; --skip-invalid repairs it"
)

// Advice returns RepairsPair for a fault at a surrogate pair, and else the usual.
func Advice(rest, usual string) string {
	if _, n := ntterm.SurrogatePair(rest); n > 0 {
		return RepairsPair
	}
	return usual
}

// Sieve reports what is skipped and repaired in one input.
type Sieve struct {
	opts     rdf.ReadOptions
	passed   bool
	skipped  *rdf.SyntaxError
	repaired int
}

// NewSieve returns the sieve of an input.
func NewSieve(opts rdf.ReadOptions) Sieve { return Sieve{opts: opts} }

// Lenient reports whether the options ask to skip. Only then may Skip be called.
func (s *Sieve) Lenient() bool { return s.opts.Skip != nil }

// Pass notes that something was valid.
func (s *Sieve) Pass() { s.passed = true }

// Skip reports what is left out.
func (s *Sieve) Skip(bad *rdf.SyntaxError) {
	s.skipped = bad
	s.opts.Skip(bad)
}

// Admit reports whether a triple is valid, and skips it if it has a fault.
func (s *Sieve) Admit(fault *rdf.SyntaxError) bool {
	if fault != nil {
		s.Skip(fault)
		return false
	}
	s.Pass()
	return true
}

// Refuse skips if the options say so, and else returns the error with some advice.
func (s *Sieve) Refuse(bad *rdf.SyntaxError, advice string) error {
	if s.Lenient() {
		s.Skip(bad)
		return nil
	}
	bad.Message += advice
	return bad
}

// Warn gives a warning about a line, or for 0 about the whole input.
func (s *Sieve) Warn(line int, message string) {
	if s.opts.Warn != nil {
		s.opts.Warn(located(s.opts.Name, line) + message)
	}
}

// located returns the start of a message about a line.
func located(name string, line int) string {
	switch {
	case line > 0 && name != "":
		return fmt.Sprintf("%s:%d: ", name, line)
	case line > 0:
		return fmt.Sprintf("%d: ", line)
	case name != "":
		return name + ": "
	}
	return ""
}

// Repair reports the first surrogate pair, and counts the others.
func (s *Sieve) Repair(line int, pair string, r rune) {
	if s.repaired++; s.repaired == 1 {
		s.Warn(line, fmt.Sprintf("repaired the surrogate pair %s to %U", pair, r))
	}
}

// End is called at the end of the input. It fails if all was skipped: that is
// another format, and would read as the deletion of everything.
func (s *Sieve) End() error {
	if s.repaired > 1 {
		s.Warn(0, fmt.Sprintf("repaired %d surrogate pairs in all", s.repaired))
	}
	if s.skipped == nil || s.passed {
		return nil
	}
	last, unit := *s.skipped, "line"
	if last.InTerm {
		unit = "triple"
	}
	last.Message += "; no " + unit + " of this input is valid"
	return &last
}
