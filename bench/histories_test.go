package bench

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/input"
	"github.com/ostrichgo/ostrichgo/internal/testkit/histgen"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// history is a BEAR folder, and the patterns to ask of it.
type history struct {
	dir      string
	versions int
	queries  []string // three terms or variables each
}

var shapes = []histgen.Shape{histgen.Daily, histgen.Hourly, histgen.Instant, histgen.Million, histgen.BearC, histgen.BearA}

// list returns the words of a setting, or else of its default.
func list(setting, fallback string) []string {
	return strings.FieldsFunc(cmp.Or(os.Getenv(setting), fallback), func(r rune) bool { return r == ',' })
}

// eachHistory runs a benchmark on each chosen history, and on the real ones present.
func eachHistory(b *testing.B, fallback string, run func(*testing.B, history)) {
	b.Run("schemaorg", func(b *testing.B) { run(b, schemaOrg(b)) })
	for _, name := range list("OSTRICHGO_BENCH_SHAPES", fallback) {
		i := slices.IndexFunc(shapes, func(s histgen.Shape) bool { return s.Name == name })
		if i < 0 {
			b.Fatalf("there is no shape %q", name)
		}
		b.Run(name+"-shaped", func(b *testing.B) { run(b, generated(b, shapes[i])) })
	}
	if dir := os.Getenv("OSTRICHGO_BENCH_BEAR"); dir != "" {
		b.Run("bear", func(b *testing.B) {
			queries := must.Get(os.ReadFile(os.Getenv("OSTRICHGO_BENCH_QUERIES")))(b)
			run(b, history{dir, len(must.Get(input.NewPlan([]string{dir}, nil, nil))(b).Steps), strings.Split(strings.TrimSpace(string(queries)), "\n")})
		})
	}
}

// kept returns a folder of input files, which write fills unless it is there
// from an earlier benchmark.
func kept(b *testing.B, name string, write func(dir string)) string {
	dir := filepath.Join(dataDir, name)
	if _, err := os.Stat(dir); err != nil {
		must.OK(b, os.RemoveAll(dir+".part"))
		write(dir + ".part")
		must.OK(b, os.Rename(dir+".part", dir))
	}
	return dir
}

func generated(b *testing.B, shape histgen.Shape) history {
	dir := kept(b, fmt.Sprint(shape.Name, "-", shape.Triples), func(dir string) { must.OK(b, histgen.New(shape, seed).WriteFolder(dir)) })
	return history{dir, shape.Versions, histgen.Queries()}
}

// schemaOrg is the real history as changesets. Its queries are every ?P? of the
// last release, and its 13 largest ?PO.
func schemaOrg(b *testing.B) history {
	files := must.Get(filepath.Glob(filepath.Join(must.Shared(b, "schemaorg"), "*.nt.gz")))(b)
	h := history{versions: len(files)}
	h.dir = kept(b, "schemaorg", func(dir string) {
		var last model.Set
		for version, file := range files {
			now := model.NewSet(must.ReadTriples(b, file))
			added, deleted := histgen.FolderFiles(dir, version)
			writeLines(b, added, must.Lines(now.Minus(last)))
			if version > 0 {
				writeLines(b, deleted, must.Lines(last.Minus(now)))
			}
			last = now
		}
	})
	predicates, pairs := map[string]bool{}, map[string]int{}
	for _, t := range must.ReadTriples(b, files[len(files)-1]) {
		if predicates[fmt.Sprint("?s ", t.Predicate, " ?o")] = true; t.Object.Kind() == rdf.KindIRI {
			pairs[fmt.Sprint("?s ", t.Predicate, " ", t.Object)]++
		}
	}
	largest := slices.SortedStableFunc(slices.Values(slices.Sorted(maps.Keys(pairs))), func(x, y string) int { return pairs[y] - pairs[x] })
	h.queries = append(slices.Sorted(maps.Keys(predicates)), largest[:13]...)
	return h
}

func writeLines(b *testing.B, path string, lines []string) {
	must.OK(b, os.MkdirAll(filepath.Dir(path), 0o777))
	must.OK(b, os.WriteFile(path, []byte(strings.Join(append(lines, ""), "\n")), 0o666))
}

func (h history) patterns(b *testing.B) (patterns []rdf.Pattern) {
	for _, query := range h.queries {
		words := strings.SplitN(strings.TrimSuffix(strings.TrimSpace(query), " ."), " ", 3)
		term := func(i int) rdf.Term { return must.Get(rdf.ParseShorthand(words[i]))(b) }
		patterns = append(patterns, rdf.Pattern{Subject: term(0), Predicate: term(1), Object: term(2)})
	}
	return patterns
}

// ingest makes an archive of the history.
func (h history) ingest(b *testing.B, opts archive.Options) string {
	path := scratch(b)
	must.OK(b, archive.Ingest(b.Context(), path, opts, []string{h.dir}, archive.IngestOptions{}))
	return path
}

// strategies returns those worth comparing on the history.
func (h history) strategies() []archive.Strategy {
	return []archive.Strategy{archive.Adaptive(), archive.Never(), archive.Periodic(h.versions/17 + 1), archive.ChangeRatio(4), archive.Time(20)}
}
