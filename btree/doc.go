// Package btree keeps ordered byte keys and their values in copy-on-write
// B+trees on the blocks of package pager.
//
// A [Tree] belongs to one transaction, and is named by its root. A [Cursor]
// walks it in either direction. All changes go through [Tree.Merge], which
// applies a sorted batch in one pass and rewrites only the nodes that it
// touches; [Tree.Put] and [Tree.Delete] are batches of one. A [Builder] loads a
// new tree from sorted keys, with full leaves that lie in key order. A [Forest]
// gives trees names, and commits any number of them at once.
//
// Keys are at most [MaxKey] bytes, and a node stores the prefix that its keys
// share once. Values lie in the leaves, or in blocks of their own when they are
// large. They are returned without copying: they must not be modified, and are
// valid until the tree changes or the transaction ends.
//
// Any number of goroutines may read a tree, each with its own cursor. A change
// needs the tree to itself, but different trees can be changed concurrently.
package btree

import (
	"errors"

	"github.com/ostrichgo/ostrichgo/pager"
)

// Limits. Going past one gives an error that matches pager.ErrLimit.
const (
	MaxKey   = 1000
	MaxValue = pager.MaxPayload
)

// ErrOrder reports a key that does not come after the one before it.
var ErrOrder = errors.New("keys are not in strictly ascending order")
