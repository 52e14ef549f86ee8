package parser

import (
	"github.com/ostrichgo/ostrichgo/internal/syntax/lex"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
)

// group reads a group graph pattern.
func (p *parser) group() algebra.Op {
	op, conditions := p.groupAndFilters()
	if conditions != nil {
		return &algebra.Filter{Of: op, Conditions: conditions}
	}
	return op
}

func (p *parser) newBlock() {
	p.blocks++
	p.block = p.blocks
}

func (p *parser) groupAndFilters() (_ algebra.Op, conditions []*algebra.Expr) {
	p.Enter(MaxNesting)
	defer p.Leave()
	outer := p.selecting
	defer func() { p.selecting = outer }()
	p.selecting = nil
	p.newBlock()
	defer p.newBlock()
	p.Need("{")
	defer p.Need("}")
	if p.IsWord("SELECT") {
		return p.selection(false), nil
	}
	var parts algebra.Join
	for ended := true; p.Kind != lex.End && !p.Is("}"); {
		switch p.part(); {
		case p.TakeWord("FILTER"):
			block := p.block // a filter does not end a basic graph pattern
			conditions, ended, p.block = append(conditions, p.constraint()), true, block
		case p.element(&parts):
			ended = true
			p.newBlock()
		case ended:
			p.triples(&parts)
			ended = false
		default:
			p.Expected(`"." or "}"`)
		}
		ended = p.Take(".") || ended
	}
	return parts, conditions
}

// element reads anything of a group but triples and filters, if that comes next.
func (p *parser) element(parts *algebra.Join) bool {
	switch {
	case p.Is("{"):
		union := algebra.Union{p.group()}
		for p.TakeWord("UNION") {
			p.part()
			union = append(union, p.group())
		}
		if *parts = append(*parts, union[0]); len(union) > 1 {
			(*parts)[len(*parts)-1] = union
		}
	case p.TakeWord("OPTIONAL"):
		right, conditions := p.groupAndFilters()
		*parts = algebra.Join{&algebra.LeftJoin{Left: *parts, Right: right, Conditions: conditions}}
	case p.TakeWord("MINUS"):
		*parts = algebra.Join{&algebra.Minus{Left: *parts, Right: p.group()}}
	case p.TakeWord("GRAPH"):
		*parts = append(*parts, &algebra.Graph{Name: p.nameOrVariable("a variable or the IRI of a graph"), Of: p.group()})
	case p.TakeWord("VALUES"):
		*parts = append(*parts, p.values())
	case p.TakeWord("BIND"):
		p.Need("(")
		extend := &algebra.Extend{Of: *parts, Binding: algebra.Binding{Expr: p.expression()}}
		p.NeedWord("AS")
		at := p.Token
		if extend.Var = p.variable(); p.scopes.Of(*parts).Possible.Has(extend.Var) {
			p.FailAt(at, "expected a new variable, but ?"+at.Text+" is in use already")
		}
		p.Need(")")
		*parts = algebra.Join{extend}
	case p.TakeWord("SERVICE"):
		*parts = append(*parts, p.service())
	default:
		return false
	}
	return true
}

func (p *parser) service() *algebra.Graph {
	s := &algebra.Graph{Service: true, Silent: p.TakeWord("SILENT")}
	at := p.Token
	if s.Name = p.nameOrVariable("a variable or the IRI of a version"); s.Name.IsVar() {
		p.query.Services = p.query.Services.With(s.Name.Var)
	} else if !algebra.NamesVersion(s.Name.Term) {
		p.unsupported(at, algebra.OtherService)
	}
	s.Of = p.group()
	return s
}
