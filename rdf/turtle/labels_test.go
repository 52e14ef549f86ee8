package turtle_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// author writes random statements of few terms, so that many nodes are alike.
// What they say follows from one source, and the order of their parts from another.
type author struct {
	content, order *rand.Rand
	labelled       bool // gives every node a label of its own
	nodes          int  // anonymous ones so far
}

func (a *author) oneOf(choices ...string) string { return choices[a.content.IntN(len(choices))] }

// some joins up to most parts, in any order.
func (a *author) some(least, most int, separator string, part func() string) string {
	parts := make([]string, least+a.content.IntN(most-least+1))
	for i := range parts {
		parts[i] = part()
	}
	a.order.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
	return strings.Join(parts, separator)
}

// node counts an anonymous node, which is written in the given way.
func (a *author) node(anonymous string) string {
	if a.nodes++; a.labelled {
		return fmt.Sprint("_:n", a.nodes)
	}
	return anonymous
}

func (a *author) identifier() string {
	if a.content.IntN(2) == 0 {
		return a.node("[]")
	}
	return a.oneOf(":a", ":b", "_:kept")
}

func (a *author) reifier() string {
	if a.content.IntN(2) == 0 {
		return "~ " + a.node("")
	}
	return "~ " + a.identifier()
}

func (a *author) term(depth int) string {
	if depth > 0 && a.content.IntN(3) == 0 {
		return "<<( " + a.identifier() + " :p " + a.term(depth-1) + " )>>"
	}
	return a.identifier()
}

// reified writes a reified triple, or else what plain writes.
func (a *author) reified(depth int, plain func() string) string {
	if depth <= 0 || a.content.IntN(3) > 0 {
		return plain()
	}
	object := func() string { return a.term(depth - 1) }
	return "<< " + a.reified(depth-1, a.identifier) + " :p " + a.reified(depth-1, object) + " " + a.reifier() + " >>"
}

func (a *author) properties(depth int) string {
	return a.some(1, 2, " ; ", func() string {
		object := a.reified(depth, func() string { return a.term(depth) })
		return ":p " + object + " " + a.some(0, max(depth, 0), " ", func() string {
			if a.content.IntN(2) == 0 {
				return a.reifier() + " {| " + a.properties(depth-1) + " |}"
			}
			return "~ " + a.identifier()
		})
	})
}

func (a *author) statement() string {
	text := a.reified(2, a.identifier) + " " + a.properties(a.content.IntN(3)) + " ."
	return fmt.Sprintf(a.oneOf("%s", "%s", ":g { %s }"), text)
}

func lines(t *testing.T, text string) []string {
	t.Helper()
	quads := must.Get(read("PREFIX : <ex:> PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> "+text, rdf.ReadOptions{}))(t)
	for _, q := range quads {
		must.OK(t, q.Validate())
	}
	return slices.Compact(must.Lines(quads))
}

// shapes returns some lines without the labels of anonymous nodes, and counts those.
func shapes(lines []string) (bare []string, nodes int) {
	labels := map[string]bool{}
	for _, line := range lines {
		words := strings.Fields(line)
		for i, word := range words {
			if strings.HasPrefix(word, "_:n") {
				labels[word], words[i] = true, "[]"
			}
		}
		bare = append(bare, strings.Join(words, " "))
	}
	return slices.Sorted(slices.Values(bare)), len(labels)
}

func TestAnonymousNodesOfRDF12AreStable(t *testing.T) {
	for seed := range uint64(1000) {
		write := func(order uint64, labelled bool) (string, int) {
			a := author{content: rand.New(rand.NewPCG(seed, 0)), order: rand.New(rand.NewPCG(seed, order)), labelled: labelled}
			text := a.some(1, 6, "\n", a.statement)
			return text, a.nodes
		}
		text, nodes := write(1, false)
		want := lines(t, text)

		shuffled, _ := write(2, false)
		if got := lines(t, shuffled); !slices.Equal(got, want) {
			t.Fatalf("the order matters:\n%s\n\n%s", text, shuffled)
		}

		labelled, _ := write(1, true)
		gotShapes, gotNodes := shapes(want)
		wantShapes, _ := shapes(lines(t, labelled))
		must.Equal(t, gotShapes, wantShapes)
		must.Equal(t, gotNodes, nodes)

		// Saying it all twice makes a twin of each node, and moves none.
		twice := lines(t, shuffled+text)
		_, gotNodes = shapes(twice)
		must.Equal(t, gotNodes, 2*nodes)
		for _, line := range want {
			if _, kept := slices.BinarySearch(twice, line); !kept {
				t.Fatalf("more statements changed %s of\n%s", line, text)
			}
		}
	}
}

func TestSpellingsOfAReifierGiveOneLabel(t *testing.T) {
	for text, others := range map[string][]string{
		":s :p :o {| :q 1 |} .": {
			":s :p :o ~ {| :q 1 |} .", ":s :p :o ~ [] {| :q 1, 1 |} .", ":s :p :o . << :s :p :o >> :q 1 .",
			":s :p :o . [ :q 1 ; rdf:reifies <<( :s :p :o )>> ] .",
		},
		"[ :p :o ~ :a ~ :b ] .":                          {"[ :p :o ~ :b, :o ~ :a ~ :b, :o ] ."},
		":s :p [ :q 1 ] ~ :a, [ :q 1 ] ~ :b, [ :q 1 ] .": {":s :p [ :q 1 ], [ :q 1 ] ~ :b ~ :b, [ :q 1 ] ~ :a ."},
		":s :p ( 1 ) {| :q 1 |}, ( 1 ) {| :q 2 |} .":     {":s :p ( 1 ) {| :q 2 |}, ( 1 ) {| :q 1 |} ."},
	} {
		for _, other := range others {
			must.Equal(t, lines(t, other), lines(t, text))
		}
	}
}

// Archives store the labels, so these are part of the format.
func TestLabelsOfRDF12NeverChange(t *testing.T) {
	got := lines(t, "[ :p <<( [] :p [] )>> ~ :r ; :q :o {| :q [] |} ] .")
	const (
		subject, reifier = "_:n119c960f6bc0f02dffbef912", "_:n6b5b7f6a237aab037d9dec92"
		term             = "<<( _:n93983022d03a81edb743d620 <ex:p> _:ndf5057971c4a3d35b2539671 )>>"
		reifies          = " <" + string(vocab.Reifies) + "> <<( " + subject
	)
	must.Equal(t, got, []string{
		"<ex:r>" + reifies + " <ex:p> " + term + " )>> .",
		subject + " <ex:p> " + term + " .",
		subject + " <ex:q> <ex:o> .",
		reifier + " <ex:q> _:n28bdfb2f203473c8d063cba1 .",
		reifier + reifies + " <ex:q> <ex:o> )>> .",
	})
}
