package archive_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
)

func turtleDump(text string) archive.Input {
	return archive.Dump(turtle.Read(strings.NewReader("PREFIX : <ex:> PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> "+text), rdf.ReadOptions{}))
}

// diverged returns an archive whose main and draft each have one version after a common one.
func diverged(t *testing.T, base, ours, theirs string) *archive.Archive {
	a := open(t, "a", archive.Options{Create: true, FS: simfs.New()})
	commit(t, a, turtleDump(base))
	must.OK(t, a.Fork(t.Context(), "draft", 0))
	commit(t, a, turtleDump(ours))
	commit(t, a.OnBranch("draft"), turtleDump(theirs))
	return a
}

// spell writes what a subject has as text without labels. It fails on a list that is broken.
func spell(t *testing.T, v *archive.View, subject rdf.Term, seen map[rdf.Triple]bool) string {
	var parts, predicates []string
	for _, triple := range must.All(t, v.At(v.Latest(), rdf.Pattern{Subject: subject}).All(t.Context())) {
		name := func(term rdf.Term) string { return term.Value()[strings.LastIndexAny(term.Value(), ":#")+1:] }
		object := name(triple.Object)
		if seen[triple] = true; triple.Object.Kind() == rdf.KindBlank {
			object = "[" + spell(t, v, triple.Object, seen) + "]"
		}
		parts, predicates = append(parts, name(triple.Predicate)+" "+object), append(predicates, name(triple.Predicate))
	}
	if slices.Sort(predicates); (slices.Contains(predicates, "first") || slices.Contains(predicates, "rest")) && !slices.Equal(predicates, []string{"first", "rest"}) || len(parts) == 0 && subject.Kind() == rdf.KindBlank {
		t.Fatalf("%v is a broken node: %v", subject, parts)
	}
	slices.Sort(parts)
	return strings.NewReplacer("first ", "", ", rest nil", "", ", rest ", " ").Replace(strings.Join(parts, ", "))
}

// spelled is spell for the subject ex:s, and fails if there are triples that it does not lead to.
func spelled(t *testing.T, a *archive.Archive) string {
	v, seen := view(t, a), map[rdf.Triple]bool{}
	text := spell(t, v, "ex:s", seen)
	must.Equal(t, must.Get(v.At(v.Latest(), rdf.Pattern{}).Count(t.Context()))(t), int64(len(seen)))
	return text
}

// cells writes a list whose nodes keep their labels, as edits in place do.
func cells(labels string, items ...int) (text string) {
	text = ":s :p "
	for i, item := range items {
		text += fmt.Sprintf("_:%c . _:%[1]c rdf:first %d ; rdf:rest ", labels[i], item)
	}
	return text + "rdf:nil ."
}

func TestConflictsAndTheirResolutions(t *testing.T) {
	for name, c := range map[string]struct {
		base, ours, theirs string
		kind               archive.ConflictKind
		want               [3]string // under ours, theirs and both
	}{
		"one value":        {":s :p 1 .", ":s :p 2 .", ":s :p 3 ; :q 4 .", archive.BothReplaced, [3]string{"p 2, q 4", "p 3, q 4", "p 2, p 3, q 4"}},
		"the same value":   {":s :p 1 .", ":s :p 2 .", ":s :p 2, 3 .", 0, [3]string{"p 2, p 3"}},
		"two values":       {":s :p 1, 2 .", ":s :p 3, 2 .", ":s :p 1, 4 .", 0, [3]string{"p 3, p 4"}},
		"a subject":        {":s :p [ :q 1 ] .", "", ":s :p [ :q 1 ] ; :r 2 .", archive.RemovedAndExtended, [3]string{"", "p [q 1], r 2", "r 2"}},
		"a list":           {":s :p (1 2) .", ":s :p (0 1 2) .", ":s :p (1 2 3) .", archive.BothReplaced, [3]string{"p [0 [1 [2]]]", "p [1 [2 [3]]]", "p [0 [1 [2]]], p [1 [2 [3]]]"}},
		"two restrictions": {":s :p [ :q 1 ] .", ":s :p [ :q 1 ], [ :q 2 ] .", ":s :p [ :q 3 ] .", 0, [3]string{"p [q 2], p [q 3]"}},
		"a label beside another": {
			`:s :p "cat"@en .`, `:s :p "puss"@en .`, `:s :p "kitty"@en, "chat"@fr .`, archive.BothReplaced,
			[3]string{"p chat, p puss", "p chat, p kitty", "p chat, p kitty, p puss"},
		},
		"a restriction beside others": {
			":s :p [ :on 1 ; :to 1 ], [ :on 5 ; :to 5 ] .", ":s :p [ :on 1 ; :to 2 ], [ :on 5 ; :to 6 ] .",
			":s :p [ :on 1 ; :to 3 ], [ :on 5 ; :to 5 ], [ :on 8 ], :named .", archive.BothReplaced, [3]string{
				"p [on 1, to 2], p [on 5, to 6], p [on 8], p named", "p [on 1, to 3], p [on 5, to 6], p [on 8], p named",
				"p [on 1, to 2], p [on 1, to 3], p [on 5, to 6], p [on 8], p named",
			},
		},
		"a list deleted and edited":   {":s :n 1 ; :p (1 2) .", ":s :n 1 .", ":s :n 1 ; :p (1 2 3) .", archive.BothEdited, [3]string{"n 1", "n 1, p [1 [2 [3]]]", "n 1, p [1 [2 [3]]]"}},
		"a list deleted, and another": {":s :n 1 ; :p (1 2) .", ":s :n 1 .", ":s :n 1 ; :p (3) .", 0, [3]string{"n 1, p [3]"}},
		"a list in place": {
			cells("abcd", 1, 2, 3, 4), cells("abcd", 5, 2, 3, 4), cells("abc", 1, 2, 3), archive.BothEdited,
			[3]string{"p [5 [2 [3 [4]]]]", "p [1 [2 [3]]]", "p [1 [2 [3]]], p [5 [2 [3 [4]]]]"},
		},
		"a list edited and replaced": {cells("ab", 1, 2), cells("ab", 1, 3), cells("c", 4), archive.BothEdited, [3]string{"p [1 [3]]", "p [4]", "p [1 [3]], p [4]"}},
	} {
		t.Run(name, func(t *testing.T) {
			a := diverged(t, c.base, c.ours, c.theirs)
			r, err := a.Merge(t.Context(), "draft", archive.MergeOptions{})
			if c.kind == 0 {
				must.OK(t, err)
				must.Equal(t, spelled(t, a), c.want[0])
				return
			}
			must.Fail(t, err, archive.ErrConflict)
			must.Equal(t, []any{len(r.Conflicts), r.Conflicts[0].Kind, r.Conflicts[0].Subject, view(t, a).Len()}, []any{1, c.kind, rdf.Term("ex:s"), 2})
			for i, how := range []archive.Resolution{archive.Ours, archive.Theirs, archive.Both} {
				a := diverged(t, c.base, c.ours, c.theirs)
				must.Equal(t, must.Get(a.Merge(t.Context(), "draft", archive.MergeOptions{Resolve: how}))(t).Merged, "draft@1")
				must.Equal(t, spelled(t, a), c.want[i])
				// The decision travels back, with no second conflict.
				must.Equal(t, must.Get(a.OnBranch("draft").Merge(t.Context(), archive.Main, archive.MergeOptions{}))(t).Conflicts, nil)
				must.Equal(t, spelled(t, a.OnBranch("draft")), c.want[i])
			}
		})
	}
}

// Each branch merges the other's first version, so the next merge has two bases that conflict.
func TestAConflictThatWasSettledTwice(t *testing.T) {
	for _, values := range [][4]string{{"1", "2", "3", "p 2, p 3"}, {"(1)", "(1 2)", "(1 3)", "p [1 [2]], p [1 [3]]"}} {
		crossed := func(ours, theirs archive.Resolution) *archive.Archive {
			a := diverged(t, ":s :p "+values[0]+" .", ":s :p "+values[1]+" .", ":s :p "+values[2]+" .")
			must.Get(a.Merge(t.Context(), "draft@1", archive.MergeOptions{Resolve: ours}))(t)
			must.Get(a.OnBranch("draft").Merge(t.Context(), "main@1", archive.MergeOptions{Resolve: theirs}))(t)
			return a
		}
		for _, how := range []archive.Resolution{archive.Ours, archive.Theirs, archive.Both} {
			a := crossed(archive.Ours, archive.Ours)
			want := map[archive.Resolution]string{archive.Ours: spelled(t, a), archive.Theirs: spelled(t, a.OnBranch("draft")), archive.Both: values[3]}[how]
			must.Equal(t, len(must.Get(a.Merge(t.Context(), "draft", archive.MergeOptions{Resolve: how}))(t).Conflicts), 1)
			must.Equal(t, spelled(t, a), want)
		}
		agreed := crossed(archive.Ours, archive.Theirs)
		r := must.Get(agreed.Merge(t.Context(), "draft", archive.MergeOptions{}))(t)
		must.Equal(t, r.Added+r.Deleted, 0)

		emptied := crossed(archive.Ours, archive.Theirs)
		commit(t, emptied, turtleDump(":s :q 1 ."))
		_, err := emptied.Merge(t.Context(), "draft", archive.MergeOptions{})
		must.Fail(t, err, archive.ErrConflict)
	}
}

func TestAnAxiomThatBothSidesEditedConflicts(t *testing.T) {
	axiom := func(members string) string { return "[] a :Disjoint ; :members (" + members + ") ." }
	a := diverged(t, axiom("1 2"), axiom("1 2 3"), axiom("1 2 4")+" [] :other 1 .")
	r := must.Get(a.Merge(t.Context(), "draft", archive.MergeOptions{Resolve: archive.Ours}))(t)
	must.Equal(t, []int64{int64(len(r.Conflicts)), r.Added, r.Deleted}, []int64{1, 1, 0})
	a = diverged(t, axiom("1 2"), axiom("1 2")+axiom("3 4"), axiom("1 2 4"))
	must.Equal(t, must.Get(a.Merge(t.Context(), "draft", archive.MergeOptions{}))(t).Triples, 6+8)
}

func TestNoMergeBreaksAList(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	edit := func(fresh string) string {
		labels, items := []byte("abcde"), []int{1, 2, 3, 4, 5}
		for i := range rng.IntN(3) {
			switch at := rng.IntN(len(items)); rng.IntN(3) {
			case 0:
				items[at] = rng.IntN(9)
			case 1:
				labels, items = slices.Delete(labels, at, at+1), slices.Delete(items, at, at+1)
			default:
				labels, items = slices.Insert(labels, at, fresh[i]), slices.Insert(items, at, rng.IntN(9))
			}
		}
		return cells(string(labels), items...)
	}
	for range 150 {
		a := diverged(t, cells("abcde", 1, 2, 3, 4, 5), edit("pq"), edit("xy"))
		ours, theirs := spelled(t, a), spelled(t, a.OnBranch("draft"))
		must.Get(a.Merge(t.Context(), "draft", archive.MergeOptions{Resolve: []archive.Resolution{archive.Ours, archive.Theirs, archive.Both}[rng.IntN(3)]}))(t)
		if got := spelled(t, a); !slices.Contains([]string{ours, theirs, ours + ", " + theirs, theirs + ", " + ours}, got) {
			t.Fatalf("%s and %s gave %s", ours, theirs, got)
		}
	}
}
