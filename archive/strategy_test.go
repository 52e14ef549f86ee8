package archive_test

import (
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func countries(t *testing.T) []string {
	return must.Get(filepath.Glob(filepath.Join(must.Root(t), "examples", "countries", "*.nt")))(t)
}

// On Figure 1 the change ratios against version 0 are 2/4, 3/5, 4/6 and 5/7.
func TestStrategiesOnFigure1(t *testing.T) {
	for text, want := range map[string][]int{
		"never": {0}, "adaptive": {0}, "periodic:2": {0, 2, 4}, "change-ratio:1.1": {0, 2}, "change-ratio:1.11": {0, 3}, "change-ratio:2": {0, 4},
	} {
		strategy := must.Get(archive.ParseStrategy(text))(t)
		must.Equal(t, fmt.Sprint(strategy), text)
		path := filepath.Join(t.TempDir(), "a")
		for _, file := range countries(t) {
			must.OK(t, archive.Ingest(t.Context(), path, archive.Options{Strategy: strategy}, []string{file}, archive.IngestOptions{}))
			strategy = nil // the archive remembers it
		}
		if got := snapshots(t, view(t, open(t, path, archive.Options{}))); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s: snapshots at %v, want %v", text, got, want)
		}
	}
}

func TestTimeStrategy(t *testing.T) {
	for took, want := range map[time.Duration]bool{30: false, 31: true} {
		must.Equal(t, archive.Time(3).Snapshot(archive.ChainStats{Duration: took, FirstDuration: 10}), want)
	}
}

func TestAdaptiveCutsAChainOfDeadEntries(t *testing.T) {
	_, a := create(t)
	for version := range 25 {
		var triples []rdf.Triple
		for i := range 1000 {
			triples = append(triples, triple(fmt.Sprint(version, "/", i)))
		}
		commit(t, a, archive.Dump(rdf.Triples(triples...)))
	}
	must.Equal(t, len(snapshots(t, view(t, a))), 2)
}

func TestBadStrategies(t *testing.T) {
	for _, text := range []string{"", "often", "never:1", "periodic", "periodic:0", "periodic:1.5", "time:-1", "change-ratio:NaN", "time:Inf"} {
		_, err := archive.ParseStrategy(text)
		must.Fail(t, err, nil, "strategy")
	}
	_, err := archive.Open(filepath.Join(t.TempDir(), "a"), archive.Options{Create: true, Strategy: archive.Periodic(0)})
	must.Fail(t, err, nil, "periodic")
}
