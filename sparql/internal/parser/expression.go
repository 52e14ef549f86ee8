package parser

import (
	"slices"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/syntax/lex"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

var aggregates = []string{"COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT"}

func (p *parser) call(function string, args ...*algebra.Expr) *algebra.Expr {
	p.part()
	return &algebra.Expr{Function: function, Args: args}
}

func (p *parser) expression() *algebra.Expr {
	p.Enter(MaxNesting)
	defer p.Leave()
	return p.chain(func() *algebra.Expr { return p.chain(p.comparison, "&&") }, "||")
}

// chain reads operands with any of some operators between them.
func (p *parser) chain(operand func() *algebra.Expr, operators ...string) *algebra.Expr {
	return p.chainFrom(operand(), operand, operators...)
}

func (p *parser) chainFrom(e *algebra.Expr, operand func() *algebra.Expr, operators ...string) *algebra.Expr {
	for p.Kind == lex.Symbol && slices.Contains(operators, p.Text) {
		operator := p.Text
		p.Next()
		e = p.call(operator, e, operand())
	}
	return e
}

func (p *parser) comparison() *algebra.Expr {
	left := p.sum()
	switch operator := p.Text; {
	case p.Kind == lex.Symbol && slices.Contains([]string{"=", "!=", "<", ">", "<=", ">="}, operator):
		p.Next()
		return p.call(operator, left, p.sum())
	case p.TakeWord("IN"):
		return p.call("IN", append([]*algebra.Expr{left}, p.arguments()...)...)
	case p.TakeWord("NOT"):
		p.NeedWord("IN")
		return p.call("!", p.call("IN", append([]*algebra.Expr{left}, p.arguments()...)...))
	}
	return left
}

func (p *parser) sum() *algebra.Expr {
	product := func() *algebra.Expr { return p.chain(p.unary, "*", "/") }
	e := p.chain(product, "+", "-")
	// In "?a -1" the sign belongs to the number's token.
	for p.Kind == lex.Number && strings.ContainsAny(rdf.Term(p.Text).Value()[:1], "+-") {
		e = p.chainFrom(p.call("+", e, product()), product, "+", "-")
	}
	return e
}

func (p *parser) unary() *algebra.Expr {
	if p.Take("!") {
		if p.Is("!") {
			p.Enter(MaxNesting)
			defer p.Leave()
		}
		return p.call("!", p.unary())
	} else if operator := p.Text; p.Take("+") || p.Take("-") {
		return p.call(operator, p.primary())
	}
	return p.primary()
}

func (p *parser) bracketed() *algebra.Expr {
	p.Need("(")
	defer p.Need(")")
	return p.expression()
}

func (p *parser) atBuiltIn() bool {
	name := strings.ToUpper(p.Text)
	_, _, known := value.Arity(name)
	return p.Kind == lex.Word && (known || name == "NOT" || name == algebra.Exists || slices.Contains(aggregates, name))
}

func (p *parser) atConstraint() bool { return p.Is("(") || p.AtIRI() || p.atBuiltIn() }

// constraint reads an expression in brackets, or a call.
func (p *parser) constraint() *algebra.Expr {
	if !p.atConstraint() {
		p.Expected("an expression in brackets, or a function")
	}
	named := p.AtIRI()
	e := p.primary()
	if named && e.Function == "" {
		p.Expected(`"("`)
	}
	return e
}

func (p *parser) primary() *algebra.Expr {
	switch {
	case p.Is("("):
		return p.bracketed()
	case p.atBuiltIn():
		return p.builtIn()
	}
	named := p.AtIRI()
	e := p.operand("an expression")
	if named && p.Is("(") {
		return p.call(string(e.Term), p.arguments()...)
	}
	return e
}

// operand reads a variable or a term.
func (p *parser) operand(want string) *algebra.Expr {
	if p.Is("<<(") {
		return p.tripleExpression()
	} else if literal := p.TakeLiteral(); literal != "" {
		return &algebra.Expr{Node: algebra.Node{Term: literal}}
	}
	return &algebra.Expr{Node: p.nameOrVariable(want)}
}

func (p *parser) arguments() (args []*algebra.Expr) {
	p.Need("(")
	if p.IsWord("DISTINCT") {
		p.unsupported(p.Token, "an aggregate of one's own")
	}
	for more := !p.Is(")"); more; more = p.Take(",") {
		args = append(args, p.expression())
	}
	p.Need(")")
	return args
}

func (p *parser) builtIn() *algebra.Expr {
	name, start := strings.ToUpper(p.Text), p.Token
	switch p.Next(); {
	case name == "NOT":
		if !p.IsWord(algebra.Exists) {
			p.Expected(algebra.Exists)
		}
		return p.call("!", p.primary())
	case name == algebra.Exists:
		e := p.call(name)
		e.Pattern = p.group()
		return e
	case slices.Contains(aggregates, name):
		return p.aggregate(name, start)
	}
	e := p.call(name, p.arguments()...)
	if least, most, _ := value.Arity(name); len(e.Args) < least || len(e.Args) > most {
		p.FailAt(start, "expected another number of arguments for "+name)
	} else if name == "BOUND" && !e.Args[0].IsVariable() {
		p.FailAt(start, "expected a variable as the argument of BOUND")
	}
	return e
}

// aggregate returns the hidden variable that stands for the result.
func (p *parser) aggregate(name string, start lex.Token) *algebra.Expr {
	s, a := p.selecting, algebra.Aggregate{Function: name, Separator: " "}
	p.Need("(")
	if a.Distinct = p.TakeWord("DISTINCT"); name != "COUNT" || !p.Take("*") {
		a.Expr = p.aggregating(nil, p.expression)
	}
	if name == "GROUP_CONCAT" && p.Take(";") {
		p.NeedWord("SEPARATOR")
		if p.Need("="); p.Kind != lex.String {
			p.Expected("a string")
		}
		a.Separator = p.Text
		p.Next()
	}
	p.Need(")")
	if a.Var = p.hidden(); s == nil {
		p.FailAt(start, "expected no aggregate here: they belong in SELECT, HAVING and ORDER BY")
	} else {
		s.Aggregates = append(s.Aggregates, a)
	}
	return &algebra.Expr{Node: algebra.Node{Var: a.Var}}
}
