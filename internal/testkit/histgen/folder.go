package histgen

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// WriteFolder runs the generator and writes its history in BEAR's layout: the
// first version as a dump and the others as changesets. Unless the shape is
// shuffled the lines are sorted, as BEAR's are and as C++ OSTRICH needs them.
func (g *Generator) WriteFolder(dir string) error {
	for c := range g.Changesets() {
		added, deleted := FolderFiles(dir, c.Version)
		if err := g.writeFile(added, c.Add); err != nil {
			return err
		}
		if c.Version > 0 {
			if err := g.writeFile(deleted, c.Delete); err != nil {
				return err
			}
		}
	}
	return nil
}

// FolderFiles names the files of a version in a BEAR folder. Version 0 has no
// deletions.
func FolderFiles(dir string, version int) (added, deleted string) {
	if version == 0 {
		return filepath.Join(dir, "alldata.IC.nt", "1.nt"), ""
	}
	name := func(kind string) string {
		return filepath.Join(dir, "alldata.CB.nt", fmt.Sprintf("data-%s_%d-%d.nt", kind, version, version+1))
	}
	return name("added"), name("deleted")
}

func (g *Generator) writeFile(path string, facts []Fact) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriter(file)
	// The writer keeps its first error for Flush.
	if g.shape.Shuffled {
		for _, f := range facts {
			_, _ = w.Write(g.AppendFact(w.AvailableBuffer(), f))
		}
	} else {
		lines := make([][]byte, len(facts))
		for i, f := range facts {
			lines[i] = g.AppendFact(nil, f)
		}
		slices.SortFunc(lines, bytes.Compare)
		for _, line := range lines {
			_, _ = w.Write(line)
		}
	}
	return errors.Join(w.Flush(), file.Close())
}
