package plan

import "github.com/ostrichgo/ostrichgo/sparql/internal/algebra"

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
		// MayHash lets it read all matches into a table, once it has been run
		// so often that this is cheaper than looking each up.
		MayHash bool
	}
	// Walk follows a property path.
	Walk struct{ *algebra.Walk }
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
	Optional struct{ Steps }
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
	}
	// Hide runs steps as if some variables were not bound yet, and then joins.
	// That keeps the meaning of a pattern from depending on what precedes it.
	Hide struct {
		Steps
		Vars []algebra.Var
	}
	// Graph runs steps in a named graph. With AllVersions, if the name is not
	// bound, it runs them once, and each solution carries its set of versions.
	Graph struct {
		Steps
		Name        algebra.Node
		AllVersions bool
	}
	// EachVersion runs steps that cannot carry a set of versions, once for each.
	EachVersion struct{ Steps }
	// Select is a query or a subquery. Unless it is Streamed, which it can be
	// if it is run once, its solutions are kept for the next time.
	Select struct {
		Where      Steps
		Scope      []algebra.Var // what COUNT(DISTINCT *) compares
		Grouped    bool
		GroupBy    []Bind
		Aggregates []Aggregate
		// Counting says that all aggregates are the number of solutions, and
		// that Where has a shape whose solutions need not be listed.
		Counting      bool
		After         Steps // HAVING, VALUES and the expressions of SELECT
		OrderBy       []Ordering
		Project       []algebra.Var
		Distinct      bool
		Offset, Limit int64
		Streamed      bool
	}
)

func (*Scan) isStep()        {}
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
func (*EachVersion) isStep() {}
func (*Select) isStep()      {}

// Expr is algebra.Expr with the pattern of each EXISTS planned.
type Expr struct {
	algebra.Node
	Function string
	Args     []*Expr
	Steps    Steps
}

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
