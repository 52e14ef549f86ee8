// Package must holds the assertions that the tests share.
package must

import (
	"errors"
	"iter"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

// OK ends the test if err is not nil.
func OK(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Get unwraps a value and an error: must.Get(os.Open(name))(t).
func Get[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		OK(t, err)
		return value
	}
}

// Fail ends the test unless err matches target and mentions all the words.
// A nil target stands for any error.
func Fail(t testing.TB, err, target error, words ...string) {
	t.Helper()
	if err == nil || target != nil && !errors.Is(err, target) {
		t.Fatalf("got error %v, want %v %q", err, target, words)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Fatalf("error %q does not mention %q", err, word)
		}
	}
}

// Equal ends the test unless the values are equal. Empty and nil are alike.
func Equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Fatalf("(-want +got)\n%s", diff)
	}
}

// Collect gathers a stream up to its first error.
func Collect[T any](stream iter.Seq2[T, error]) ([]T, error) {
	var all []T
	for value, err := range stream {
		if err != nil {
			return all, err
		}
		all = append(all, value)
	}
	return all, nil
}

// All gathers a stream that must not fail.
func All[T any](t testing.TB, stream iter.Seq2[T, error]) []T {
	t.Helper()
	return Get(Collect(stream))(t)
}

// Root returns the folder of the module.
func Root(t testing.TB) string {
	t.Helper()
	dir := Get(os.Getwd())(t)
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			t.Fatal("the test is not running inside the module")
		}
		dir = filepath.Dir(dir)
	}
}

// Shared returns a path under ../shared/data. Without that folder the test is
// skipped, except in CI, where it fails.
func Shared(t testing.TB, path string) string {
	t.Helper()
	path = filepath.Join(Root(t), "..", "shared", "data", filepath.FromSlash(path))
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatalf("CI needs the shared test data: %v", err)
		}
		t.Skipf("the shared test data is absent: %v", err)
	}
	return path
}
