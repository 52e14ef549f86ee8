package algebra_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
)

func TestVarsAreSetsThatNeverChange(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	universe := []algebra.Var{0, 1, 63, 64, 65, 127, 128, 300}
	// A set's model is a bit for each variable of the universe.
	members := func(model int) (vars []algebra.Var) {
		for i, v := range universe {
			if model>>i&1 == 1 {
				vars = append(vars, v)
			}
		}
		return vars
	}
	for range 500 {
		x, y := rng.IntN(256)>>rng.IntN(8), rng.IntN(256)>>rng.IntN(8)
		a, b := algebra.Vars{}.With(members(x)...), algebra.Vars{}.With(members(y)...)
		sets := []algebra.Vars{a.Union(b), a.With(members(y)...), a.Minus(b), a.Intersect(b), a, b}
		for i, model := range []int{x | y, x | y, x &^ y, x & y, x, y} {
			has := slices.DeleteFunc(slices.Clone(universe), func(v algebra.Var) bool { return !sets[i].Has(v) })
			if want := members(model); !slices.Equal(slices.Collect(sets[i].All()), want) || !slices.Equal(has, want) || sets[i].Empty() != (model == 0) {
				t.Fatalf("set %d of %v and %v is %x, want %v", i, members(x), members(y), sets[i], want)
			}
		}
	}
}

func TestScopes(t *testing.T) {
	node := func(v algebra.Var) algebra.Node { return algebra.Node{Var: v} }
	left, right := algebra.Triple{node(0), {Term: "ex:p"}, node(1)}, algebra.Triple{node(1), {Term: "ex:p"}, node(2)}
	reads := []*algebra.Expr{{Function: "!", Args: []*algebra.Expr{{Node: node(3)}}}}
	known := algebra.Scopes{}
	for _, c := range []struct {
		op   algebra.Op
		want string // certain, possible, mentioned
	}{
		{algebra.Join{left, right}, "[0 1 2] [0 1 2] [0 1 2]"},
		{algebra.Union{left, right, left}, "[1] [0 1 2] [0 1 2]"},
		{&algebra.LeftJoin{Left: left, Right: right, Conditions: reads}, "[0 1] [0 1 2] [0 1 2 3]"},
		{&algebra.Minus{Left: left, Right: right}, "[0 1] [0 1] [0 1 2]"},
		{&algebra.Filter{Of: left, Conditions: []*algebra.Expr{{Function: algebra.Exists, Pattern: right}}}, "[0 1] [0 1] [0 1 2]"},
		{&algebra.Extend{Of: left, Binding: algebra.Binding{Var: 2, Expr: reads[0]}}, "[0 1] [0 1 2] [0 1 2 3]"},
		{&algebra.Graph{Name: node(3), Of: &algebra.Walk{From: node(0), To: node(2)}}, "[0 2 3] [0 2 3] [0 2 3]"},
		{&algebra.Values{Vars: []algebra.Var{0, 1}, Rows: [][]rdf.Term{{"ex:a", "ex:b"}, {"", "ex:b"}}}, "[1] [0 1] [0 1]"},
		{&algebra.Solutions{Where: left, Project: []algebra.Var{1, 2}}, "[1] [1 2] [1 2]"},
	} {
		s := known.Of(c.op)
		if got := fmt.Sprint(slices.Collect(s.Certain.All()), slices.Collect(s.Possible.All()), slices.Collect(s.Mentioned.All())); got != c.want {
			t.Errorf("%T has the scope %s, want %s", c.op, got, c.want)
		}
	}
}
