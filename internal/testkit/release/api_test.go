package release_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/release"
)

// uncallable matches the changes to internal members that apidiff reaches, but no program
// can call. Nothing exported returns a spill.Space, so delta.WriteOptions.Space is nil for
// every user, and the other types of that package come only from a Space. Nothing returns
// a backend.Query either, and its Kind cannot be spelled, so nobody can pass one.
var uncallable = regexp.MustCompile(`^\S+/delta: \S+/internal/spill\)\.(Space|Sorter|Buffer|Reader)\)\.\w+: changed|` +
	`^\S+/rdfcsa: \S+/internal/backend\)\.(Query\.Keys|Session\.Open): changed`)

func TestReleasedAPI(t *testing.T) {
	release.Each(t, func(t *testing.T, source string) {
		for _, message := range breaks(t, source, must.Root(t)) {
			if !uncallable.MatchString(message) {
				t.Error(message)
			}
		}
	})
}

const sample = `
-- go.mod --
module example.org/m
go 1.26
-- internal/before/p.go --
package p
type Key struct{ A, B uint32 }
func (Key) Less(Key) bool { return false }
type FS interface{ Open(Mode) error }
type Sink interface{ Put(Key) }
type Mode int
type Twin int
type Private struct{ C int }
-- lib/lib.go --
package lib
import "example.org/m/internal/before"
type Key = p.Key
type Options struct{ FS p.FS; Sink p.Sink }
type Term struct{ Text string }
func Write(n int, m p.Mode) {}
func Read() {}
type Disk struct{}
func (Disk) Open(p.Mode) error { return nil }
-- user/user.go --
package user
import "example.org/m/lib"
func Ask(lib.Term, lib.Key) {}
`

// TestPlantedChanges shows what the comparison takes for a break, and what not.
func TestPlantedChanges(t *testing.T) {
	write := func(t *testing.T, text string) string {
		dir := t.TempDir()
		for _, f := range txtar.Parse([]byte(text)).Files {
			path := filepath.Join(dir, f.Name)
			must.OK(t, os.MkdirAll(filepath.Dir(path), 0o777))
			must.OK(t, os.WriteFile(path, f.Data, 0o666))
		}
		return dir
	}
	old := write(t, sample)
	for _, c := range []struct {
		name  string
		edits []string // pairs of old and new text
		want  string   // in the report, or "" for no break
	}{
		{"only the move", nil, ""},
		{"internal type renamed", []string{"Mode", "Access"}, ""},
		{"unreachable type changed", []string{"C int", "D int"}, ""},
		{"function added", []string{"func Read", "func More() {}\nfunc Read"}, ""},
		{"public type behind an alias", []string{"type Term struct{ Text string }", "type Term = p.Term", "type Twin", "type Term struct{ Text string }\ntype Twin"}, ""},
		{"and changed there", []string{"type Term struct{ Text string }", "type Term = p.Term", "type Twin", "type Term struct{}\ntype Twin"}, "Term.Text: removed"},
		{"function removed", []string{"func Read() {}", ""}, "Read: removed"},
		{"package removed", []string{"user/user.go", "internal/user/user.go"}, "user: removed"},
		{"signature changed beside a moved type", []string{"n int,", "n int64,"}, "Write: changed"},
		{"option removed", []string{"FS p.FS;", ""}, "Options.FS: removed"},
		{"field removed behind an alias", []string{"A, B uint32", "A uint32"}, "Key.B: removed"},
		{"method removed behind an alias", []string{"Less", "less"}, "Less: removed"},
		{"interface grown that no user can implement", []string{"Open(Mode) error", "Open(Mode) error; Close()", "func Read", "func (Disk) Close() {}\nfunc Read"}, ""},
		{"and its public implementation left behind", []string{"Open(Mode) error", "Open(Mode) error; Close()"}, "Disk: no longer implements"},
		{"that interface shrunk", []string{"Open(Mode) error", "Create(Mode) error"}, "FS.Open: removed"},
		{"interface grown that a user can implement", []string{"Put(Key)", "Put(Key); Close()"}, "Sink.Close: added"},
		{"one internal type split in two", []string{"m p.Mode", "m p.Twin"}, "Write: changed"},
	} {
		t.Run(c.name, func(t *testing.T) {
			moved := strings.ReplaceAll(sample, "internal/before", "internal/after")
			report := strings.Join(breaks(t, old, write(t, strings.NewReplacer(c.edits...).Replace(moved))), "\n")
			if !strings.Contains(report, c.want) || c.want == "" && report != "" {
				t.Errorf("the report is %q, want %q", report, c.want)
			}
		})
	}
}
