package input

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs/reserved"
)

// A BEAR folder has numbered dumps in alldata.IC.nt, and the changesets between
// them in alldata.CB.nt. An OSTRICH folder has a numbered folder for each version.
const (
	dumpFolder      = "alldata.IC.nt"
	changesetFolder = "alldata.CB.nt"
	compression     = `(?i:\.gz|\.bz2|\.xz|\.zstd?)?$`
)

var (
	dumpName    = regexp.MustCompile(`^([0-9]{1,9})\.[A-Za-z]+` + compression)
	versionName = regexp.MustCompile(`^([0-9]{1,9})$`)
)

// numbered maps the numbers of versions to paths.
type numbered map[int]string

func (n numbered) add(number int, path string) error {
	if other, ok := n[number]; ok {
		return fmt.Errorf("%s and %s have the same number", other, path)
	}
	n[number] = path
	return nil
}

// list returns the names in a folder, which may be missing.
func list(dir string) ([]string, error) {
	f, err := os.Open(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer f.Close()
	return f.Readdirnames(0)
}

func findNumbered(dir string, form *regexp.Regexp) (numbered, error) {
	names, err := list(dir)
	found := numbered{}
	for i := 0; i < len(names) && err == nil; i++ {
		if m := form.FindStringSubmatch(names[i]); m != nil {
			number, _ := strconv.Atoi(m[1]) // nine digits fit
			err = found.add(number, filepath.Join(dir, names[i]))
		}
	}
	return found, err
}

func (p *Plan) addFolder(dir string) error {
	dumps, err := findNumbered(filepath.Join(dir, dumpFolder), dumpName)
	if err == nil && len(dumps) == 0 {
		dumps, err = findNumbered(dir, dumpName)
	}
	if err != nil {
		return err
	}
	if len(dumps) > 0 {
		return p.addBEAR(dir, dumps)
	}
	versions, err := findNumbered(dir, versionName)
	if err != nil {
		return err
	}
	if len(versions) == 0 && reserved.IsArchive(vfs.OS{}, dir) {
		return fmt.Errorf("%s is an archive, which is no input; use backup to copy it, or export to write a version", dir)
	}
	if len(versions) == 0 {
		return fmt.Errorf("%s is a folder, but has neither %s/1.nt as BEAR does, nor numbered dumps, nor N/main.nt.additions.txt as OSTRICH does", dir, dumpFolder)
	}
	return p.addOSTRICH(dir, versions)
}

func gap(dir string, number int) error {
	return fmt.Errorf("%s has a gap in its numbers: nothing leads from version %d to %d", dir, number-1, number)
}

// findChangesets files each half of a changeset under the version that it leads to.
func findChangesets(dir string) (added, deleted numbered, err error) {
	names, err := list(dir)
	added, deleted = numbered{}, numbered{}
	for i := 0; i < len(names) && err == nil; i++ {
		half, path := added, dir+string(filepath.Separator)+names[i]
		rest, ok := strings.CutPrefix(names[i], "data-added_")
		if !ok {
			if rest, ok = strings.CutPrefix(names[i], "data-deleted_"); !ok {
				continue
			}
			half = deleted
		}
		pair, _, _ := strings.Cut(rest, ".")
		first, second, _ := strings.Cut(pair, "-")
		from, badFrom := strconv.Atoi(first)
		if to, badTo := strconv.Atoi(second); badFrom != nil || badTo != nil || to != from+1 {
			err = fmt.Errorf("%s leaves a gap: a changeset must lead from one version to the next, as data-added_1-2.nt does", path)
		} else {
			err = half.add(to, path)
		}
	}
	return added, deleted, err
}

func (p *Plan) addBEAR(dir string, dumps numbered) error {
	added, deleted, err := findChangesets(filepath.Join(dir, changesetFolder))
	if err != nil {
		return err
	}
	changed := slices.AppendSeq(slices.Collect(maps.Keys(added)), maps.Keys(deleted))
	first := slices.Min(slices.Collect(maps.Keys(dumps)))
	if first > 1 || len(changed) > 0 && slices.Min(changed) <= first {
		return fmt.Errorf("%s has a gap in its numbers: its first dump is %s", dir, dumps[first])
	}
	p.Steps = append(p.Steps, Step{File: dumps[first]})
	last := slices.Max(slices.AppendSeq(changed, maps.Keys(dumps)))
	for n := first + 1; n <= last; n++ {
		switch a, d := added[n], deleted[n]; {
		case a != "" && d != "":
			p.Steps = append(p.Steps, Step{Add: []string{a}, Delete: []string{d}})
		case dumps[n] != "":
			p.Steps = append(p.Steps, Step{File: dumps[n]})
		case a+d == "":
			return gap(dir, n)
		default:
			p.Warnings = append(p.Warnings, fmt.Sprintf("%s lacks its other half, which is taken to be empty", a+d))
			p.Steps = append(p.Steps, Step{Add: nonEmpty(a), Delete: nonEmpty(d)})
		}
	}
	return nil
}

func nonEmpty(path string) []string {
	if path == "" {
		return nil
	}
	return []string{path}
}

var halfName = regexp.MustCompile(`\.(additions|deletions)\.txt` + compression)

func (p *Plan) addOSTRICH(dir string, versions numbered) error {
	numbers := slices.Sorted(maps.Keys(versions))
	for i, n := range numbers {
		if n != numbers[0]+i {
			return gap(dir, numbers[0]+i)
		}
		names, err := list(versions[n])
		if err != nil {
			return err
		}
		var step Step
		for _, name := range slices.Sorted(slices.Values(names)) {
			if m := halfName.FindStringSubmatch(name); m != nil && m[1] == "additions" {
				step.Add = append(step.Add, filepath.Join(versions[n], name))
			} else if m != nil {
				step.Delete = append(step.Delete, filepath.Join(versions[n], name))
			}
		}
		if step.Add == nil && step.Delete == nil {
			return fmt.Errorf("%s has neither main.nt.additions.txt nor main.nt.deletions.txt", versions[n])
		}
		p.Steps = append(p.Steps, step)
	}
	return nil
}
