package pager_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/pager"
)

// note is the payload of a commit. Some take several pages.
func note(commit int) string {
	return strings.Repeat(fmt.Sprint("commit ", commit, " "), 1+commit%3*500)
}

// statesOf returns a file after each of some commits.
func statesOf(t *testing.T, commits int) (states [][]byte) {
	fsys := simfs.New()
	db := open(t, "db", pager.Options{Create: true, FS: fsys})
	for commit := range commits + 1 {
		if commit > 0 {
			store(t, db, []byte(note(commit)))
		}
		states = append(states, fsys.Content("db"))
	}
	return states
}

func holding(content []byte) *simfs.FS {
	fsys := simfs.New()
	fsys.SetContent("db", content)
	return fsys
}

// change opens a file for writing, and runs one step.
func change(fsys *simfs.FS, step func(*pager.DB) error) error {
	db, err := pager.Open("db", pager.Options{Write: true, FS: fsys})
	if err != nil {
		return err
	}
	return errors.Join(step(db), db.Close())
}

func storeNext(db *pager.DB) error { return replace(db, []byte("next")) }

func TestLostPages(t *testing.T) {
	for commits := 1; commits <= 6; commits++ {
		states := statesOf(t, commits)
		for fault := range simfs.PageFaults(states[commits], states...) {
			got, _, damage := fetchFrom(holding(fault.Content), "db")
			if damage == nil && got != note(commits) || damage != nil && (fault.Page < 2 || !errors.Is(damage, pager.ErrCorrupt)) {
				t.Fatalf("%d commits, %v: got %.20q, %v", commits, fault, got, damage)
			}
			for want, step := range map[string]func(*pager.DB) error{note(commits): (*pager.DB).Trim, "next": storeNext} {
				fsys := holding(fault.Content)
				if err := change(fsys, step); damage != nil {
					must.Fail(t, errors.Join(err, damage), pager.ErrCorrupt)
					must.Equal(t, bytes.Equal(fsys.Content("db"), fault.Content) || want != "next", true)
					continue
				}
				got, warnings, err := fetchFrom(fsys, "db")
				if err := errors.Join(append(warnings, err)...); err != nil || got != want {
					t.Fatalf("%d commits, %v, then a write: got %.20q, %v", commits, fault, got, err)
				}
			}
		}
	}
}

// refuses checks that writers leave a file alone until the loss is accepted.
func refuses(t *testing.T, content []byte) *simfs.FS {
	t.Helper()
	fsys := holding(content)
	_, _, err := fetchFrom(fsys, "db")
	must.Fail(t, err, pager.ErrPossibleLoss)
	must.Fail(t, change(fsys, storeNext), pager.ErrPossibleLoss)
	must.Fail(t, change(fsys, (*pager.DB).Trim), pager.ErrPossibleLoss)
	must.Equal(t, fsys.Content("db"), content)
	return fsys
}

// released is a file of format 1 whose last commit, the fourth, is in page 0.
func released(t *testing.T) []byte {
	return must.Get(os.ReadFile(filepath.Join("testdata", "format1.db")))(t)
}

func TestLostRootPageOfFormat1(t *testing.T) {
	for page, left := range []int{3, 4} {
		content := released(t)
		clear(content[page*pager.PageSize:][:pager.PageSize])
		fsys := refuses(t, content)
		must.OK(t, change(fsys, (*pager.DB).AcceptLoss))
		got, warnings, err := fetchFrom(fsys, "db")
		must.OK(t, errors.Join(append(warnings, err)...))
		must.Equal(t, got, note(left))
		must.OK(t, change(fsys, storeNext))
	}
}

func TestPowerLossWhileUpgrading(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		fsys := holding(released(t))
		fsys.Hook = func(simfs.Kind, string) error {
			image := fsys.Crash(rng)
			if got, _, err := fetchFrom(image, "db"); err != nil || got != note(4) && got != "next" {
				return fmt.Errorf("after a crash: got %.20q, %w", got, err)
			}
			return change(image, storeNext)
		}
		must.OK(t, change(fsys, storeNext))
	}
}

func TestSalvageFindsBlocksWithoutRootRecords(t *testing.T) {
	content := statesOf(t, 5)[5]
	clear(content[:2*pager.PageSize])
	tx := must.Get(open(t, "db", pager.Options{Salvage: true, FS: holding(content)}).Begin())(t)
	defer tx.Close()
	found := 0
	must.OK(t, tx.Remains(func(ref pager.Ref, commit uint64, payload []byte) error {
		if commit == 5 && string(payload) == note(5) {
			must.Equal(t, string(must.Get(tx.Read(ref))(t)), note(5))
			found++
		}
		return nil
	}))
	must.Equal(t, found, 1)
}
