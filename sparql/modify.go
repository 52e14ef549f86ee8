package sparql

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// modify fills the templates from each solution of the WHERE.
func (r *request) modify(op *algebra.Modify) error {
	for _, q := range slices.Concat(op.Delete, op.Insert) {
		if q.Graph != nil && !q.Graph.IsVar() {
			if err := r.writable(q.Graph.Term); err != nil {
				return err
			}
		}
	}
	for v := range op.Unbound.All() {
		r.warn(fmt.Sprintf("the WHERE never binds ?%.200s, so the template's triples that have it are left out", op.Where.Names[v]))
	}
	of := dataset.Options{From: op.Where.From, FromNamed: op.Where.FromNamed, With: op.With}
	if r.choosesDataset() {
		of.From, of.FromNamed = r.opts.Using, r.opts.UsingNamed
	}
	p, err := r.plan(op.Where, of)
	if err != nil {
		return err
	}
	t := &templates{request: r, op: op, values: make([]rdf.Term, len(op.Where.Names)), seen: map[rdf.QuadChange]bool{}}
	if err := r.solve(p, t.fill); err != nil {
		return err
	}
	// All deletions come before any insertion.
	ordered := make([]rdf.QuadChange, 0, len(r.changes))
	for _, deleted := range [...]bool{true, false} {
		for _, c := range r.changes {
			if c.Deleted == deleted {
				ordered = append(ordered, c)
			}
		}
	}
	r.changes = ordered
	return nil
}

// templates turns the solutions of one operation into changes, each once.
type templates struct {
	*request
	op     *algebra.Modify
	values []rdf.Term // by variable
	seen   map[rdf.QuadChange]bool
}

func (t *templates) term(n algebra.Node) rdf.Term {
	if n.IsVar() {
		return t.values[n.Var]
	}
	return t.blanks.term(n.Term)
}

func (t *templates) fill(m *meter.Meter, row []rdf.Term) error {
	t.blanks.next()
	for i, v := range t.op.Where.Select.Project {
		t.values[v] = row[i]
	}
	env, made := value.Env{Meter: m}, m.Account()
	defer made.Release()
	for _, term := range t.op.Terms {
		s, p, o := t.term(term.Parts[0]), t.term(term.Parts[1]), t.term(term.Parts[2])
		if t.values[term.Var] = env.MakeTriple(s, p, o); !made.Charge(len(t.values[term.Var])) {
			return m.Err()
		} else if t.values[term.Var] == "" && s != "" && p != "" && o != "" {
			t.leaveOut(rdf.Triple{Subject: s, Predicate: p, Object: o}.Validate())
		}
	}
	for i, template := range [...][]algebra.Quad{t.op.Delete, t.op.Insert} {
		for _, pattern := range template {
			if err := t.instantiate(pattern, i == 0); err != nil || !m.Tick() {
				return err
			}
		}
	}
	return nil
}

// instantiate leaves out a quad that has an unbound variable or is not RDF, as the standard says.
func (t *templates) instantiate(pattern algebra.Quad, deleted bool) error {
	c := rdf.QuadChange{Deleted: deleted}
	c.Triple = rdf.Triple{Subject: t.term(pattern.Triple[0]), Predicate: t.term(pattern.Triple[1]), Object: t.term(pattern.Triple[2])}
	if pattern.Graph != nil {
		c.Graph = t.term(*pattern.Graph)
	}
	if c.Subject == "" || c.Predicate == "" || c.Object == "" || pattern.Graph != nil && c.Graph == "" || t.seen[c] {
		return nil
	}
	if err := c.Validate(); errors.Is(err, rdf.ErrInvalid) {
		t.leaveOut(err)
		return nil
	} else if err != nil {
		return err
	}
	t.seen[c] = true
	return t.change(c.Quad, deleted)
}

func (r *request) leaveOut(why error) {
	if !r.warnedInvalid && why != nil {
		r.warnedInvalid = true
		r.warn("a template makes triples that are left out, such as this: " + why.Error())
	}
}
