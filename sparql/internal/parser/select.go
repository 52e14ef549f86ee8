package parser

import (
	"math"
	"slices"
	"strconv"

	"github.com/ostrichgo/ostrichgo/internal/syntax/lex"
	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
)

// projected is one item of a SELECT. Its Expr is nil for a plain variable.
type projected struct {
	algebra.Binding
	at lex.Token
}

func (p *parser) selection(top bool) *algebra.Solutions {
	s, start := new(algebra.Solutions), p.Token
	p.part()
	p.Next()
	// REDUCED allows duplicates to stay, and they do.
	s.Distinct = !p.TakeWord("REDUCED") && p.TakeWord("DISTINCT")
	var items []projected
	for all := p.Take("*"); !all && (items == nil || p.Kind == lex.Variable || p.Is("(")); {
		item := projected{at: p.Token}
		switch {
		case p.Take("("):
			item.Expr = p.aggregating(s, p.expression)
			p.NeedWord("AS")
			item.at, item.Var = p.Token, p.variable()
			p.Need(")")
		case p.Kind == lex.Variable:
			item.Var = p.variable()
		default:
			p.Expected("a variable, an expression in brackets, or *")
		}
		items = append(items, item)
	}
	if top {
		p.datasets("FROM")
	}
	if p.where(s); items == nil {
		if s.Project = p.visible(s.Where); s.Grouped {
			p.FailAt(start, "expected the variables to select: SELECT * cannot be grouped")
		}
	}
	p.project(s, items)
	return s
}

// project checks what is selected against what is in scope.
func (p *parser) project(s *algebra.Solutions, items []projected) {
	inScope := p.scopes.Of(s.Where).Possible
	if s.Grouped {
		inScope = nil
		for _, key := range s.GroupBy {
			inScope = inScope.With(key.Var)
		}
		for _, a := range s.Aggregates {
			inScope = inScope.With(a.Var)
		}
		if s.Values != nil {
			inScope = inScope.With(s.Values.Vars...)
		}
	}
	for _, item := range items {
		reads := algebra.Vars{}.With(item.Var)
		if item.Expr != nil {
			if reads = outsideExists(item.Expr); inScope.Has(item.Var) || slices.Contains(s.Project, item.Var) {
				p.FailAt(item.at, "expected a new variable, but ?"+p.query.Names[item.Var]+" is in use already")
			}
			s.Bindings = append(s.Bindings, item.Binding)
		}
		for v := range reads.Minus(inScope).All() {
			if s.Grouped {
				p.FailAt(item.at, "expected a variable of GROUP BY or an aggregate, found ?"+p.query.Names[v])
			}
		}
		if item.Expr != nil {
			inScope = inScope.With(item.Var)
		}
		if !slices.Contains(s.Project, item.Var) {
			s.Project = append(s.Project, item.Var)
		}
	}
}

func outsideExists(e *algebra.Expr) (vars algebra.Vars) {
	if e.IsVariable() {
		return vars.With(e.Var)
	}
	for _, arg := range e.Args {
		vars = vars.Union(outsideExists(arg))
	}
	return vars
}

// aggregating parses with the aggregates going to s, or refused for nil.
func (p *parser) aggregating(s *algebra.Solutions, parse func() *algebra.Expr) *algebra.Expr {
	outer := p.selecting
	defer func() { p.selecting = outer }()
	p.selecting = s
	return parse()
}

func (p *parser) modifiers(s *algebra.Solutions) {
	if p.TakeWord("GROUP") {
		p.NeedWord("BY")
		for s.Grouped = true; s.GroupBy == nil || p.Kind == lex.Variable || p.atConstraint(); {
			s.GroupBy = append(s.GroupBy, p.groupKey())
		}
	}
	if p.TakeWord("HAVING") {
		for s.Having == nil || p.atConstraint() {
			s.Having = append(s.Having, p.aggregating(s, p.constraint))
		}
	}
	if p.TakeWord("ORDER") {
		p.NeedWord("BY")
		for s.OrderBy == nil || p.Kind == lex.Variable || p.atConstraint() || p.IsWord("ASC") || p.IsWord("DESC") {
			key, parse := algebra.Ordering{Descending: p.IsWord("DESC")}, p.constraint
			if p.TakeWord("ASC") || p.TakeWord("DESC") {
				parse = p.bracketed
			} else if p.Kind == lex.Variable {
				parse = p.primary
			}
			key.Expr = p.aggregating(s, parse)
			s.OrderBy = append(s.OrderBy, key)
			p.part()
		}
	}
	s.Limit = p.count("LIMIT", -1)
	if s.Offset = p.count("OFFSET", 0); s.Limit < 0 {
		s.Limit = p.count("LIMIT", -1)
	}
	s.Grouped = s.Grouped || s.Aggregates != nil
	if p.TakeWord("VALUES") {
		if s.Values = p.values(); !s.Grouped && s.Having == nil {
			s.Where, s.Values = algebra.Join{s.Where, s.Values}, nil
		}
	}
}

func (p *parser) groupKey() (key algebra.Binding) {
	p.part()
	if p.Kind == lex.Variable {
		key.Expr = p.primary()
	} else if !p.Take("(") {
		key.Expr = p.aggregating(nil, p.constraint)
	} else if key.Expr = p.aggregating(nil, p.expression); p.TakeWord("AS") {
		key.Var = p.variable()
		p.Need(")")
		return key
	} else {
		p.Need(")")
	}
	if key.Var = key.Expr.Var; !key.Expr.IsVariable() {
		key.Var = p.hidden()
	}
	return key
}

func (p *parser) count(keyword string, fallback int64) int64 {
	if !p.TakeWord(keyword) {
		return fallback
	}
	number := rdf.Term(p.Text)
	if p.Kind != lex.Number || number.Datatype() != vocab.Integer || !ntterm.IsDigit(number.Value()[0]) {
		p.Expected("a whole number")
	}
	p.Next()
	n, _ := strconv.ParseInt(number.Value(), 10, 64) // too large a number gives the largest
	return min(n, math.MaxInt64/4)
}

func (p *parser) values() *algebra.Values {
	v, single := new(algebra.Values), p.Kind == lex.Variable
	if p.part(); single {
		v.Vars = append(v.Vars, p.variable())
	} else {
		for p.Need("("); p.Kind == lex.Variable; {
			at, next := p.Token, p.variable()
			if slices.Contains(v.Vars, next) {
				p.FailAt(at, "expected each variable of VALUES once")
			}
			v.Vars = append(v.Vars, next)
		}
		p.Need(")")
	}
	for p.Need("{"); p.Kind != lex.End && !p.Is("}"); {
		if !single {
			p.Need("(")
		}
		row := make([]rdf.Term, len(v.Vars))
		p.hold((1 + len(row)) * partSize / 2)
		for i := range row {
			if !p.TakeWord("UNDEF") {
				row[i] = p.datum("an IRI, a literal, a triple term or UNDEF")
			}
		}
		if v.Rows = append(v.Rows, row); !single {
			p.Need(")")
		}
	}
	p.Need("}")
	return v
}
