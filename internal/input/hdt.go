package input

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/ostrichgo/ostrichgo/hdt"
	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/syntax/textin"
	"github.com/ostrichgo/ostrichgo/internal/vfs/reserved"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// hdt maps the file, by way of a temporary one if it is compressed or a pipe.
func (f *file) hdt(yield func(rdf.Triple, error) bool) error {
	path := f.mappable
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		copied, err := os.CreateTemp("", reserved.TempPrefix)
		if err != nil {
			return err
		}
		path = copied.Name()
		defer os.Remove(path)
		_, err = io.Copy(copied, f)
		if err = errors.Join(err, copied.Close()); err != nil {
			return fmt.Errorf("%s: %w", f.opts.Name, err)
		}
	}
	opened, err := hdt.Open(path, hdt.Options{})
	if err != nil {
		return errors.New(strings.ReplaceAll(err.Error(), path, f.opts.Name))
	}
	defer opened.Close()
	return f.validTriples(opened.Search(rdf.Pattern{}, 0), yield)
}

// cppSnapshot is what C++ OSTRICH names its HDT files.
var cppSnapshot = regexp.MustCompile(`^snapshot_[0-9]+\.hdt`)

// validTriples checks the terms of an HDT file, which its writer need not have done.
func (f *file) validTriples(triples iter.Seq2[rdf.Triple, error], yield func(rdf.Triple, error) bool) error {
	sieve, suspect := textin.NewSieve(f.opts), !f.escaped && cppSnapshot.MatchString(filepath.Base(f.opts.Name))
	var repair func(string, rune)
	if sieve.Lenient() {
		repair = func(pair string, r rune) { sieve.Repair(0, pair, r) }
	}
	for t, err := range triples {
		if err != nil {
			return err
		}
		if suspect && strings.Contains(string(t.Subject+t.Predicate+t.Object), `\`) {
			suspect = false
			sieve.Warn(0, "if this is a snapshot of C++ OSTRICH, its backslashes are N-Triples escapes; read it with --hdt-escapes")
		}
		if f.escaped {
			err = cmp.Or(unescape(&t.Subject, repair), unescape(&t.Predicate, repair), unescape(&t.Object, repair))
		}
		if err == nil {
			err = t.Validate()
		}
		switch {
		case err == nil:
			if sieve.Pass(); !yield(t, nil) {
				return nil
			}
		case !errors.Is(err, rdf.ErrInvalid):
			return fmt.Errorf("%s: %w", f.opts.Name, err)
		case sieve.Lenient():
			sieve.Skip(&rdf.SyntaxError{Name: f.opts.Name, Message: fmt.Sprintf("%v, in %.200q", err, t.String()), InTerm: true})
		default:
			return fmt.Errorf("%s: %w%s", f.opts.Name, err, textin.SkipsTriples)
		}
	}
	return sieve.End()
}

// unescape resolves the escapes of a term that was stored as N-Triples has it.
func unescape(t *rdf.Term, repair func(string, rune)) error {
	s := ntterm.Scanner{Line: string(*t), Repair: repair}
	if !strings.Contains(s.Line, `\`) {
		return nil
	}
	if t.Kind() == rdf.KindIRI {
		s.Line = "<" + s.Line + ">"
	}
	term := s.Term("a term")
	if s.At < len(s.Line) {
		s.Fail("the end of the term")
	}
	if s.Want != "" {
		return fmt.Errorf("%w: %.100q: %s", rdf.ErrInvalid, s.Line, textin.Expected(s.Want, s.Line[s.At:]))
	}
	*t = rdf.Term(term)
	return nil
}
