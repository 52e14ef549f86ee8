package exec

import (
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// tripleTerm joins a triple term with its parts.
type tripleTerm struct {
	*emitter
	step   plan.TripleTerm
	filled []column // its variables that later steps need
}

func (r *Run) tripleTerm(s plan.TripleTerm, next stage) stage {
	t, reads := &tripleTerm{emitter: r.emitter(next), step: s}, []column{s.Var}
	for _, node := range s.Parts {
		if node.IsVar() {
			reads = append(reads, node.Var)
		}
	}
	for _, v := range reads {
		if next.needs.Has(v) {
			t.filled = append(t.filled, v)
		}
	}
	return next.before(func(in *batch) bool {
		for _, v := range reads {
			r.fetchTerms(in.column(v))
		}
		return t.begin(in, t.filled...) && t.making(t.join)
	}, reads...)
}

// join fills in a row, and reports whether it is a solution.
func (t *tripleTerm) join(row int) bool {
	for _, v := range t.filled {
		t.buffer(v)[t.n] = t.in.column(v)[row]
	}
	var known [3]rdf.Term
	for i, node := range t.step.Parts {
		if known[i] = node.Term; node.IsVar() {
			known[i] = t.term(t.in.column(node.Var)[row])
		}
	}
	if whole := t.in.column(t.step.Var)[row]; whole != 0 {
		return t.takeApart(t.term(whole), known)
	} else if known[0] == "" || known[1] == "" || known[2] == "" {
		return true // a later step takes apart what has been found by then
	}
	whole := value.Triple(t.Meter, known[0], known[1], known[2])
	t.buffer(t.step.Var)[t.n] = t.pass(whole)
	return whole != ""
}

func (t *tripleTerm) takeApart(whole rdf.Term, known [3]rdf.Term) bool {
	parts, ok := value.Parts(t.Meter, whole)
	nodes := t.step.Parts
	for i := 0; i < len(parts) && ok; i++ {
		after := (i + 1) % len(parts)
		ok = (known[i] == "" || known[i] == parts[i]) && (nodes[i] != nodes[after] || parts[i] == parts[after])
	}
	for i := 0; i < len(parts) && ok; i++ {
		if known[i] == "" && t.next.needs.Has(nodes[i].Var) {
			t.buffer(nodes[i].Var)[t.n] = t.pass(parts[i].Clone()) // or it would keep all of the whole
		}
	}
	return ok
}
