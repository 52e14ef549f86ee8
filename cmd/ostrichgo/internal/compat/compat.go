package compat

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/cmd/ostrichgo/internal/collector"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Env is where a tool works and prints.
type Env struct {
	Dir    string
	Out    *bufio.Writer // it keeps its first error for the caller's Flush
	Stderr io.Writer
}

// Tool is one of the programs.
type Tool struct {
	Name, Usage string
	Run         func(ctx context.Context, env Env, args []string) error
}

// Tools lists the programs.
func Tools() []Tool {
	return []Tool{
		{"insert", "[-v] [-s STRATEGY PARAMETER] PATCH_ID [+|- FILE...]...", insert},
		{"query-version-materialized", "PATCH_ID S P O [OFFSET]", queryAt},
		{"query-delta-materialized", "PATCH_ID PATCH_ID_END S P O [OFFSET]", queryDiff},
		{"query-version", "S P O [OFFSET]", queryHistory},
		{"evaluate", "ingest STRATEGY PARAMETER FOLDER FIRST LAST | ingest-query STRATEGY PARAMETER FOLDER FIRST LAST QUERIES REPLICATIONS | query QUERIES REPLICATIONS", evaluate},
	}
}

// ErrUsage matches the errors for wrong arguments.
var ErrUsage = errors.New("wrong arguments")

func number(what, text string, least int) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < least {
		return 0, fmt.Errorf("%w: %s must be a whole number from %d, not %q", ErrUsage, what, least, text)
	}
	return n, nil
}

func parseStrategy(name, parameter string) (archive.Strategy, error) {
	ours, ok := map[string]string{"interval": "periodic:", "aggchange": "change-ratio:", "time": "time:"}[name]
	if ours += parameter; name == "never" || name == "adaptive" {
		ours = name
	} else if !ok {
		return nil, fmt.Errorf("%w: the strategy %q is not supported; use never, interval, aggchange, time or adaptive", ErrUsage, name)
	}
	strategy, err := archive.ParseStrategy(ours)
	if err != nil {
		return nil, fmt.Errorf("%w: %q is no parameter for the strategy %s", ErrUsage, parameter, name)
	}
	return strategy, nil
}

// parseTerm reads a term as the C++ programs take it: an IRI needs no brackets,
// and there are no prefixes.
func parseTerm(text string) (term rdf.Term, err error) {
	switch {
	case text == "" || text[0] == '?':
		return "", nil
	case strings.ContainsAny(text[:1], `"<_`):
		if term, err = rdf.ParseTerm(text); err != nil && rdf.Term(text).Validate() == nil {
			return rdf.Term(text), nil // a literal that is not escaped, as HDT tools take it
		}
	default:
		term, err = rdf.Term(text), rdf.Term(text).Validate()
	}
	if err != nil {
		return "", fmt.Errorf("%w: %w", ErrUsage, err)
	}
	return term, nil
}

func parsePattern(words []string) (p rdf.Pattern, err error) {
	for i, term := range []*rdf.Term{&p.Subject, &p.Predicate, &p.Object} {
		if *term, err = parseTerm(words[i]); err != nil {
			break
		}
	}
	return p, err
}

// appendTriple writes terms as the C++ programs do: IRIs bare, variables as
// nothing, and no space before the full stop.
func appendTriple(dst []byte, t rdf.Triple) []byte {
	for i, term := range [...]rdf.Term{t.Subject, t.Predicate, t.Object} {
		if term.Kind() == rdf.KindLiteral {
			dst = term.Append(dst)
		} else {
			dst = append(dst, term...)
		}
		dst = append(dst, "  ."[i])
	}
	return dst
}

// refuseCppStore keeps the files of the two programs from being mixed.
func (env Env) refuseCppStore() error {
	if found, _ := filepath.Glob(filepath.Join(env.Dir, "snapshot_*.hdt")); len(found) > 0 {
		return fmt.Errorf("%s belongs to a store of C++ OSTRICH, which cannot be opened; docs/ostrich.md says how to move it over", found[0])
	}
	return nil
}

func (env Env) withView(use func(*archive.View) error) error {
	collector.Delay()
	a, err := archive.Open(env.Dir, archive.Options{})
	if err != nil {
		return errors.Join(err, env.refuseCppStore())
	}
	defer a.Close()
	view, err := a.View()
	if err != nil {
		return err
	}
	defer view.Close()
	for _, damage := range view.Warnings() {
		fmt.Fprintln(env.Stderr, "ostrichgo: warning:", damage)
	}
	return use(view)
}

// ingesting opens the archive, which must be ready for a version.
func (env Env) ingesting(strategy archive.Strategy, version int, use func(*archive.Archive) error) error {
	if err := env.refuseCppStore(); err != nil {
		return err
	}
	a, err := archive.Open(env.Dir, archive.Options{Write: true, Create: version == 0, AmongFiles: true, Strategy: strategy, HDTSnapshots: archive.On})
	if err != nil {
		return err
	}
	err = env.withView(func(view *archive.View) error {
		if view.Len() != version {
			return fmt.Errorf("cannot insert version %d: the next version of this archive is %d", version, view.Len())
		}
		return nil
	})
	if err == nil {
		err = use(a)
	}
	if err != nil {
		return errors.Join(err, a.Abandon())
	}
	return a.Close()
}
