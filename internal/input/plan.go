// Package input finds the versions in the files and folders that a user names,
// and reads them ahead on another core.
package input

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// StdinPath stands for standard input.
const StdinPath = "-"

// Plan is what to read, in order.
type Plan struct {
	Steps    []Step
	Warnings []string
	Bytes    int64 // of all files; negative if unknown
}

// Step is a file that holds whole versions, or else the files of one changeset.
type Step struct {
	File        string
	Add, Delete []string
}

// Name is what messages call the step.
func (s Step) Name() string {
	if s.File != "" {
		return displayName(s.File)
	}
	names := slices.Concat(s.Add, s.Delete)
	for i := range names {
		names[i] = displayName(names[i])
	}
	return strings.Join(names, ", ")
}

func displayName(path string) string {
	if path == StdinPath {
		return "standard input"
	}
	return path
}

// NewPlan lists the inputs and then, if any file is given for it, one changeset.
// It fails if a file is missing, so that a slip of the hand commits nothing.
func NewPlan(inputs, additions, deletions []string) (*Plan, error) {
	p := new(Plan)
	stdin := 0
	for i, path := range slices.Concat(inputs, additions, deletions) {
		if path == StdinPath {
			if stdin++; stdin > 1 {
				return nil, errors.New("standard input can be read only once")
			}
			p.Bytes = -1
		} else if info, err := os.Stat(path); err != nil {
			return nil, fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
		} else if info.IsDir() && i >= len(inputs) {
			return nil, fmt.Errorf("%s is a folder, but a changeset is made of files", path)
		} else if info.IsDir() {
			if err := p.addFolder(path); err != nil {
				return nil, err
			}
			continue
		} else if !info.Mode().IsRegular() {
			p.Bytes = -1
		} else if p.Bytes >= 0 {
			p.Bytes += info.Size()
		}
		if i < len(inputs) {
			p.Steps = append(p.Steps, Step{File: path})
		}
	}
	if len(additions)+len(deletions) > 0 {
		p.Steps = append(p.Steps, Step{Add: additions, Delete: deletions})
	}
	if len(p.Steps) == 0 {
		return nil, errors.New("there is nothing to ingest")
	}
	p.checkOrder(inputs)
	return p, nil
}

var digits = regexp.MustCompile(`[0-9]+`)

// checkOrder warns of names that are in a shell's order but not in numeric order.
func (p *Plan) checkOrder(inputs []string) {
	for i := 1; i < len(inputs); i++ {
		a, b := filepath.ToSlash(inputs[i-1]), filepath.ToSlash(inputs[i])
		if numericallyAfter(a, b) {
			p.Warnings = append(p.Warnings, fmt.Sprintf(
				"%s comes before %s, which is not their numeric order; they are taken as given (a shell sorts v10 before v2: list them with sort -V)", inputs[i-1], inputs[i]))
			return
		}
	}
}

// numericallyAfter reports whether the names first differ in a number, and a's is
// the higher only because it has more digits, which a shell does not notice.
func numericallyAfter(a, b string) bool {
	for {
		x, y := digits.FindStringIndex(a), digits.FindStringIndex(b)
		if x == nil || y == nil || a[:x[0]] != b[:y[0]] {
			return false
		}
		if m, n := strings.TrimLeft(a[x[0]:x[1]], "0"), strings.TrimLeft(b[y[0]:y[1]], "0"); m != n {
			return len(m) > len(n)
		}
		a, b = a[x[1]:], b[y[1]:]
	}
}
