package delta_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"

	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/pager"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// batch is a Stream of one batch.
type batch struct{ rows []delta.Row }

func (b *batch) Next() ([]delta.Row, error) {
	rows := b.rows
	b.rows = nil
	return slices.Clone(rows), nil
}

func Example() {
	dir, err := os.MkdirTemp("", "delta")
	check(err)
	defer os.RemoveAll(dir)
	db, err := pager.Open(filepath.Join(dir, "chain.db"), pager.Options{Create: true})
	check(err)
	defer db.Close()
	tx, err := db.BeginWrite()
	check(err)
	defer tx.Close()

	// A triple of the snapshot is deleted at step 1, and restored at step 2.
	ctx, w := context.Background(), delta.NewWriter(tx, delta.Chain{}, delta.WriteOptions{})
	for _, present := range []bool{false, true} {
		change := delta.Row{Key: delta.Key{A: 1, B: 2, C: 3}, Mark: uint32(delta.NewEvent(w.Steps()+1, true, present))}
		check(w.Append(ctx, 1, func() delta.Stream { return &batch{[]delta.Row{change}} }))
	}
	chain, err := w.Finish(ctx, false)
	check(err)

	var scanner delta.Scanner
	scanner.Reset(tx)
	for events := range scanner.Events(&chain, delta.Deletion, delta.Range{Order: delta.POS, To: delta.Key{A: 9}}) {
		rows, err := events.Next()
		check(err)
		for _, r := range rows {
			fmt.Println(r.Key, "step", delta.Event(r.Mark).Step(), "local", delta.Event(r.Mark).Local())
		}
	}
	// Output:
	// {2 3 1} step 1 local false
	// {2 3 1} step 2 local true
}
