package plan

import (
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
)

// Step joins a pattern with the current solution, or tests or extends it.
type Step interface{ isStep() }

// Steps run one within another.
type Steps []Step

// The steps.
type (
	// Scan matches a triple pattern.
	Scan struct {
		Pattern  algebra.Triple
		Estimate int64 // of its matches, whatever is bound
		Offset   int64
	}
	// TripleTerm takes a triple term apart if it is bound, or else makes it if all its
	// parts are. If neither, it leaves the solution as it is.
	TripleTerm algebra.TripleTerm
	// Walk follows a property path. Nodes has variables whose values are known to be
	// subjects or objects in the graph.
	Walk struct {
		*algebra.Walk
		Nodes algebra.Vars
	}
	// Values joins with a table.
	Values struct{ *algebra.Values }
	// Filter drops the solution unless a condition is true.
	Filter struct{ Condition *Expr }
	// Bind gives a variable a value.
	Bind struct {
		Var  algebra.Var
		Expr *Expr
	}
	// Union runs each of its branches.
	Union []Steps
	// Optional extends the solution if it can, and keeps it otherwise.
	Optional struct {
		Steps
		Binds algebra.Vars
	}
	// Exists keeps the solution if the steps match, or if they do not. With
	// Substitute, its variables count as constants there, as for EXISTS.
	Exists struct {
		Steps
		Negated, Substitute bool
	}
	// Minus is MINUS where the sides may or may not share a bound variable.
	Minus struct {
		Steps
		Vars, Binds []algebra.Var // that the steps mention, and may bind
		Hidden      []algebra.Var // of Vars, all but those that name their graphs
	}
	// Hide runs steps as if some variables were not bound yet, and then joins.
	// That keeps the meaning of a pattern from depending on what precedes it.
	Hide struct {
		Steps
		Vars []algebra.Var
	}
	// Graph runs steps in a named graph. With AllVersions, if the name is not
	// bound, it runs them once, and each solution carries its stretch of versions.
	Graph struct {
		Steps
		Name        algebra.Node
		Graph       dataset.Graph // of a constant name, if there is one
		AllVersions bool
		Joined      bool // the steps share a variable other than the name with the solution
		// Service says that the name chooses a whole data set, of which Graph is the default graph.
		// If it is Silent, a name that stands for none leaves the solution as it is.
		Service, Silent bool
		// Stored is set if the named graphs are those of a dataset archive.
		Stored *Stored
	}
	// Match joins with the solutions of a subquery for which Right may be equal to
	// what Left is here. A Filter after it decides.
	Match struct {
		*Select
		Left, Right *Expr
	}
	// EachVersion runs steps that cannot carry a stretch of versions, once for each.
	EachVersion struct{ Steps }
	// Unique ends the steps of a Graph with AllVersions. Of the solutions that agree in some
	// variables, it keeps one in each version.
	Unique struct {
		Name algebra.Var // of the Graph
		Vars []algebra.Var
	}
	// Select is a query or a subquery. Unless it is Streamed, which it can be
	// if it is run once, its solutions are kept for the next time.
	Select struct {
		Where         Steps
		Scope         []algebra.Var // what COUNT(DISTINCT *) compares
		Grouped       bool
		GroupBy       []Bind
		Aggregates    []Aggregate
		Counting      bool  // all aggregates are the number of solutions
		After         Steps // HAVING, VALUES and the expressions of SELECT
		OrderBy       []Ordering
		Project       []algebra.Var
		Distinct      bool
		Offset, Limit int64
		Streamed      bool
		// Sifted says that the order follows from what is projected, so DISTINCT can come first.
		Sifted bool
		// Volatile says that the solutions may be others each time.
		Volatile bool
		// Shortcut, if set, gives the same groups faster, unless its Unique gives up.
		Shortcut *Select
	}
)

func (*Scan) isStep()        {}
func (TripleTerm) isStep()   {}
func (Walk) isStep()         {}
func (Values) isStep()       {}
func (Filter) isStep()       {}
func (Bind) isStep()         {}
func (Union) isStep()        {}
func (Optional) isStep()     {}
func (Exists) isStep()       {}
func (*Minus) isStep()       {}
func (*Hide) isStep()        {}
func (*Graph) isStep()       {}
func (*Match) isStep()       {}
func (*EachVersion) isStep() {}
func (Unique) isStep()       {}
func (*Select) isStep()      {}

// Stored is what a Graph knows of the stored graphs that it chooses from. Solutions keep
// their stretches of versions. For a variable, the steps run once in all graphs, and the
// first that needs a graph finds it.
type Stored struct {
	ID       dataset.ID // of a constant name, if a stored graph has ever had it
	Together bool       // the name is a variable, and the plan is optimised
	// Proven says that each solution has matched a triple of its graph, which therefore exists.
	Proven bool
	// Mentioned says that the steps have the variable of the name too.
	Mentioned bool
}

// Expr is algebra.Expr with the pattern of each EXISTS planned.
type Expr struct {
	algebra.Node
	Function string
	Args     []*Expr
	Steps    Steps
	Reads    algebra.Vars
	// Pure says that the values of Reads decide the result.
	Pure bool
}

// Variable returns the variable that is all of e, if one is.
func (e *Expr) Variable() (v algebra.Var, ok bool) { return e.Var, e.Function == "" && e.IsVar() }

// Aggregate is algebra.Aggregate with its expression planned.
type Aggregate struct {
	Bind
	Function  string
	Distinct  bool
	Separator string
}

// Ordering is one key of ORDER BY.
type Ordering struct {
	Expr       *Expr
	Descending bool
}
