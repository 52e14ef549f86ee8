package compat

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// queryFile has a pattern on each line, perhaps followed by an offset and one
// more field, which the C++ program ignores too.
type queryFile struct {
	path         string
	patterns     []rdf.Pattern
	offsets      []int
	replications int
}

func readQueries(path, replications string) (q *queryFile, err error) {
	q = &queryFile{path: path}
	if q.replications, err = number("the number of replications", replications, 1); err != nil {
		return nil, err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	for i, line := range strings.Split(strings.TrimPrefix(string(text), "\uFEFF"), "\n") {
		if words := splitQuery(strings.TrimSpace(line)); len(words) > 0 {
			if err := q.add(words); err != nil {
				return nil, fmt.Errorf("%s:%d: %s", path, i+1, strings.TrimPrefix(err.Error(), ErrUsage.Error()+": "))
			}
		}
	}
	return q, nil
}

// splitQuery splits at the blanks that are not within a literal.
func splitQuery(line string) (words []string) {
	for s := (ntterm.Scanner{Line: line}); !s.AtEnd(); {
		start := s.At
		if s.Peek() == '"' {
			s.Term("")
			s.At = len(strings.TrimRight(line[:s.At], " \t"))
		}
		if n := strings.IndexAny(line[s.At:], " \t"); n >= 0 && s.Want == "" {
			s.At += n
		} else {
			s.At = len(line)
		}
		words = append(words, line[start:s.At])
	}
	return words
}

func (q *queryFile) add(words []string) error {
	if len(words) < 3 {
		return fmt.Errorf("expected a subject, a predicate and an object, found %q", words)
	}
	pattern, err := parsePattern(words)
	offset := 0
	if len(words) > 4 && err == nil {
		offset, err = number("the offset", words[3], 0)
	}
	q.patterns, q.offsets = append(q.patterns, pattern), append(q.offsets, offset)
	return err
}

func (q *queryFile) run(ctx context.Context, env Env, view *archive.View) error {
	const columns = "offset,limit,count-ms,median-mus,lookup-mus,results"
	fmt.Fprintf(env.Out, "---QUERIES START: %s---\n", q.path)
	for i, p := range q.patterns {
		m := measurer{env: env, offset: q.offsets[i], replications: q.replications}
		fmt.Fprintf(env.Out, "---PATTERN START: %s\n", appendTriple(nil, rdf.Triple(p)))
		fmt.Fprint(env.Out, "--- ---VERSION MATERIALIZED\npatch,"+columns+"\n")
		for v := range view.Len() {
			measure(ctx, &m, strconv.Itoa(v)+",", view.At(v, p))
		}
		fmt.Fprint(env.Out, "--- ---DELTA MATERIALIZED\npatch_start,patch_end,"+columns+"\n")
		for to := range view.Len() {
			for from := range min(to, 2) {
				measure(ctx, &m, fmt.Sprintf("%d,%d,", from, to), view.Diff(from, to, p))
			}
		}
		fmt.Fprint(env.Out, "--- ---VERSION\n"+columns+"\n")
		if measure(ctx, &m, "", view.History(p)); m.err != nil {
			return m.err
		}
	}
	_, err := fmt.Fprintln(env.Out, "---QUERIES END---")
	return err
}

type measurer struct {
	env                  Env
	offset, replications int
	err                  error
}

// measure prints one row. As in the C++ program, the count may be an estimate and
// is in microseconds despite its heading, the limit -2 means none, and the
// lookups are timed after as many to warm up.
func measure[T any](ctx context.Context, m *measurer, lead string, q archive.Query[T]) {
	start := time.Now()
	for i := 0; i < m.replications && m.err == nil; i++ {
		_, m.err = q.Bound()
	}
	counting := time.Since(start)
	var times []time.Duration
	var results int
	for i := 0; i < 2*m.replications && m.err == nil; i++ {
		start, results = time.Now(), 0
		for _, m.err = range q.Offset(int64(m.offset)).All(ctx) {
			results++
		}
		times = append(times, time.Since(start))
	}
	if m.err != nil {
		return
	}
	times = slices.Sorted(slices.Values(times[m.replications:]))
	var total time.Duration
	for _, t := range times {
		total += t
	}
	micros := func(d time.Duration, n int) float64 { return d.Seconds() * 1e6 / float64(n) }
	_, m.err = fmt.Fprintf(m.env.Out, "%s%d,-2,%.3f,%.3f,%.3f,%d\n", lead, m.offset, micros(counting, m.replications),
		micros(times[(len(times)-1)/2]+times[len(times)/2], 2), micros(total, m.replications), results)
}
