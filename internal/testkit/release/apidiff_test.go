package release_test

import (
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/release"
)

// api is a module as its users' compiler sees it.
type api struct {
	public map[string]*types.Package
	// hidden has the types of internal packages, and a name for each that is
	// unique and not exported.
	hidden map[*types.TypeName]string
}

func load(t *testing.T, dir string) api {
	a, exports := api{map[string]*types.Package{}, map[*types.TypeName]string{}}, map[string]string{}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	// Each package comes after those that it imports.
	const format = `{{if .GoFiles}}{{.ImportPath}} {{.Name}} {{.DepOnly}} {{.Export}}{{end}}`
	for line := range strings.Lines(release.Go(t, dir, "list", "-buildvcs=false", "-export", "-deps", "-f", format, "./...")) {
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), " ", 4)
		path, name, foreign := fields[0], fields[1], fields[2] == "true"
		if exports[path] = fields[3]; foreign || name == "main" {
			continue
		}
		pkg := must.Get(compiled.Import(path))(t)
		if !strings.Contains(path+"/", "/internal/") {
			a.public[path] = pkg
			continue
		}
		for _, name := range pkg.Scope().Names() {
			if obj, ok := pkg.Scope().Lookup(name).(*types.TypeName); ok && !obj.IsAlias() {
				a.hidden[obj] = "(" + path + ")." + name
			}
		}
	}
	if len(a.public) == 0 {
		t.Fatalf("%s has no public package", dir)
	}
	return a
}

// move makes a type count as declared in pkg, in every place that mentions it.
func move(obj *types.TypeName, pkg *types.Package, name string) {
	*obj = *types.NewTypeName(obj.Pos(), pkg, name, obj.Type())
}

// adopt finds the types that are public in the other and in a are aliases of internal
// ones, and moves them there, so that they are the same type to all packages.
func (a api) adopt(other api) {
	for path, pkg := range a.public {
		if other.public[path] == nil {
			continue
		}
		for _, name := range pkg.Scope().Names() {
			was, _ := other.public[path].Scope().Lookup(name).(*types.TypeName)
			is, _ := pkg.Scope().Lookup(name).(*types.TypeName)
			if was == nil || is == nil || was.IsAlias() || !was.Exported() {
				continue
			}
			if named, ok := types.Unalias(is.Type()).(*types.Named); ok && a.hidden[named.Obj()] != "" {
				delete(a.hidden, named.Obj())
				move(named.Obj(), pkg, name)
			}
		}
	}
}

// hiddenName matches the names in api.hidden.
var hiddenName = regexp.MustCompile(`\([^()]*\)\.\w+`)

// seal finds the internal interfaces that no user can implement, since a method
// mentions an internal type that has no public alias. It gives each an unexported
// method, which tells apidiff that it may grow. The types must have been moved.
func (a api) seal() {
	aliased := map[string]bool{}
	for _, pkg := range a.public {
		for _, name := range pkg.Scope().Names() {
			if obj, ok := pkg.Scope().Lookup(name).(*types.TypeName); ok && obj.Exported() {
				if named, ok := types.Unalias(obj.Type()).(*types.Named); ok {
					aliased[named.Obj().Name()] = true
				}
			}
		}
	}
	unspellable := func(method *types.Func) bool {
		return slices.ContainsFunc(hiddenName.FindAllString(method.Type().String(), -1), func(name string) bool { return !aliased[name] })
	}
	for obj := range a.hidden {
		if iface, ok := obj.Type().Underlying().(*types.Interface); ok {
			if methods := slices.Collect(iface.Methods()); slices.ContainsFunc(methods, unspellable) {
				mark := types.NewFunc(token.NoPos, obj.Pkg(), "sealed", types.NewSignatureType(nil, nil, nil, nil, nil, false))
				*iface = *types.NewInterfaceType(append(methods, mark), nil).Complete()
			}
		}
	}
}

// incompatible runs apidiff on each public package of old.
//
// apidiff knows a type of another package by its path alone, so it would object when
// an internal type moves, and miss that one lost a field. But no program can spell
// that path: to a user, an internal type is like an unexported type of the package
// that exposes it. So each is presented as one. apidiff then pairs old and new by where
// they appear, and compares their fields and methods.
func incompatible(old, now api) (found []string) {
	for _, path := range slices.Sorted(maps.Keys(old.public)) {
		if now.public[path] == nil {
			found = append(found, path+": removed")
			continue
		}
		for _, a := range []api{old, now} {
			for obj, name := range a.hidden {
				move(obj, a.public[path], name)
			}
		}
		for _, change := range apidiff.Changes(old.public[path], now.public[path]).Changes {
			if !change.Compatible {
				found = append(found, path+": "+change.Message)
			}
		}
	}
	return found
}

// breaks returns the incompatible changes from one folder's module to another's.
func breaks(t *testing.T, oldDir, newDir string) []string {
	old, now := load(t, oldDir), load(t, newDir)
	now.adopt(old)
	old.adopt(now)
	found := incompatible(old, now)
	// Sealing only excuses added methods: it would also hide that one of the
	// module's own types no longer implements the interface.
	old.seal()
	sealed := incompatible(old, now)
	return slices.DeleteFunc(found, func(message string) bool {
		return strings.HasSuffix(message, ": added") && !slices.Contains(sealed, message)
	})
}
