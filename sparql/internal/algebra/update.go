package algebra

import "github.com/ostrichgo/ostrichgo/rdf"

// Update is a whole request.
type Update struct {
	Operations []Operation
	Size       int // about the bytes that it holds
}

// Operation is one part of an [Update]. Wherever one names a graph, "" is the default graph.
// Its blank nodes have labels of digits, and stand for new ones.
type Operation interface{ isOperation() }

// The operations.
type (
	// Data is INSERT DATA or DELETE DATA. Its quads are valid.
	Data struct {
		Quads   []rdf.Quad
		Deleted bool
	}
	// Modify is DELETE and INSERT with a WHERE. That is a SELECT of what the templates
	// need, and has USING as its FROM. The templates already have the graph of WITH.
	Modify struct {
		With           rdf.Term
		Delete, Insert []Quad
		Terms          []TripleTerm // that the templates have, the inner ones first
		Unbound        Vars         // that the templates have, and the WHERE never binds
		Where          *Query
	}
	// Load is LOAD. Its Source is a relative reference if the request has no base.
	Load struct {
		Source string
		Into   rdf.Term
		Silent bool
	}
	// Create is CREATE.
	Create struct {
		Graph  rdf.Term
		Silent bool
	}
	// Clear is CLEAR or DROP, of a graph, of all named ones, or of both.
	Clear struct {
		Graph        rdf.Term
		One, Named   bool
		Drop, Silent bool
	}
	// Transfer is ADD, COPY if it replaces To, and MOVE if it also drops From.
	Transfer struct {
		From, To              rdf.Term
		Replace, Drop, Silent bool
	}
)

func (*Data) isOperation()     {}
func (*Modify) isOperation()   {}
func (*Load) isOperation()     {}
func (*Create) isOperation()   {}
func (*Clear) isOperation()    {}
func (*Transfer) isOperation() {}

// Quad is a triple of a template, and its graph, which is nil for the default one.
type Quad struct {
	Triple
	Graph *Node
}
