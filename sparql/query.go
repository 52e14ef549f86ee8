package sparql

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"strings"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/eval"
	"github.com/ostrichgo/ostrichgo/sparql/internal/parser"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
)

// Limits on a query.
const (
	MaxSize    = parser.MaxSize    // bytes of text
	MaxNesting = parser.MaxNesting // brackets within each other
	MaxParts   = parser.MaxParts   // patterns, operators and variables together
)

// Form is a kind of query.
type Form uint8

// The forms.
const (
	Select    = Form(algebra.Select)
	Ask       = Form(algebra.Ask)
	Construct = Form(algebra.Construct)
	Describe  = Form(algebra.Describe)
)

// Query is a parsed query. It is safe for concurrent use.
type Query struct{ algebra *algebra.Query }

// Parse parses a query. Of the options, Name, Base, Encoding and Warn apply. Malformed
// text gives a *rdf.SyntaxError.
func Parse(text string, opts rdf.ReadOptions) (*Query, error) {
	q, err := parser.Parse(text, rdf.ReadOptions{Name: cmp.Or(opts.Name, "query"), Base: opts.Base, Encoding: opts.Encoding, Warn: opts.Warn})
	if err != nil {
		return nil, err
	}
	return &Query{q}, nil
}

// Form returns the kind of the query.
func (q *Query) Form() Form { return Form(q.algebra.Form) }

// Variables returns the names of the columns of a SELECT, without question marks.
func (q *Query) Variables() (names []string) {
	for i := 0; q.Form() == Select && i < len(q.algebra.Select.Project); i++ {
		names = append(names, strings.Clone(q.algebra.Names[q.algebra.Select.Project[i]]))
	}
	return names
}

// Options says what a query is asked of, and within what limits.
type Options struct {
	// At names the default graph as archive.View.Resolve takes it. The default
	// is the latest version.
	At string
	// From and FromNamed, if either is set, replace those of the query.
	From, FromNamed []rdf.Term
	// Graphs, if not nil, names versions by these IRIs instead of version:N,
	// and GRAPH ?g ranges over them.
	Graphs map[rdf.Term]int
	// Memory is about how many bytes a run may use for sorting, grouping and
	// joining; the default is 1 GiB. Past it the error matches archive.ErrLimit.
	Memory int64
	// Unoptimized evaluates the patterns as they are written. It can be very
	// slow, and serves to check the optimiser.
	Unoptimized bool
	// Warn, if set, is told of each graph name that stands for no version. By
	// the standard that is no error, and matches nothing.
	Warn func(message string)
}

// Plan is a query prepared for one view. It can be run many times, but by one
// goroutine at a time.
type Plan struct {
	*Query
	data   *versionedData
	steps  *plan.Select
	memory int64
}

// Plan orders the joins of the query by the counts of a view.
func (q *Query) Plan(ctx context.Context, view *archive.View, opts Options) (*Plan, error) {
	if opts.From == nil && opts.FromNamed == nil {
		opts.From, opts.FromNamed = q.algebra.From, q.algebra.FromNamed
	}
	data, err := newDataset(view, opts)
	if err != nil {
		return nil, err
	}
	steps, err := plan.New(ctx, q.algebra, data, !opts.Unoptimized)
	if err != nil {
		return nil, err
	}
	return &Plan{q, data, steps, cmp.Or(max(opts.Memory, 0), 1<<30)}, nil
}

// Explain describes the plan for people: steps at one depth run one within the
// other, from the top. The wording may change.
func (p *Plan) Explain() string { return plan.Explain(p.steps, p.algebra.Names) }

func (p *Plan) run(ctx context.Context) *eval.Run { return eval.New(ctx, p.algebra, p.data, p.memory) }

// Rows streams the solutions of a SELECT. A row has a term for each of Variables,
// which is empty where it is unbound. The slice is reused for the next row.
func (p *Plan) Rows(ctx context.Context) iter.Seq2[[]rdf.Term, error] {
	return func(yield func([]rdf.Term, error) bool) {
		if p.Form() != Select {
			yield(nil, errors.New("only a SELECT query has rows"))
		} else if err := p.run(ctx).Rows(p.steps, func(row []rdf.Term) bool { return yield(row, nil) }); err != nil {
			yield(nil, err)
		}
	}
}

// Ask reports whether the query has any solution.
func (p *Plan) Ask(ctx context.Context) (found bool, err error) {
	err = p.run(ctx).Rows(p.steps, func([]rdf.Term) bool {
		found = true
		return false
	})
	return found, err
}

// Triples streams the graph of a CONSTRUCT or a DESCRIBE.
func (p *Plan) Triples(ctx context.Context) iter.Seq2[rdf.Triple, error] {
	return func(yield func(rdf.Triple, error) bool) {
		err, each := errors.New("only a CONSTRUCT or DESCRIBE query has triples"), func(t rdf.Triple) bool { return yield(t, nil) }
		if p.Form() == Construct {
			err = p.run(ctx).Construct(p.steps, each)
		} else if p.Form() == Describe {
			err = p.run(ctx).Describe(p.steps, each)
		}
		if err != nil {
			yield(rdf.Triple{}, err)
		}
	}
}
