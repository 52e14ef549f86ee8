package btree_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/pager"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func Example() {
	dir, err := os.MkdirTemp("", "btree")
	check(err)
	defer os.RemoveAll(dir)
	db, err := pager.Open(filepath.Join(dir, "capitals.db"), pager.Options{Create: true})
	check(err)
	defer db.Close()

	tx, err := db.BeginWrite()
	check(err)
	defer tx.Close()
	forest, err := btree.OpenForest(tx)
	check(err)
	capitals, err := forest.Tree("capitals")
	check(err)
	check(capitals.Merge(slices.Values([]btree.Op{
		{Key: []byte("Cuba"), Value: []byte("Havana")},
		{Key: []byte("Denmark"), Value: []byte("Copenhagen")},
		{Key: []byte("France"), Value: []byte("Paris")},
	})))

	c := capitals.Cursor()
	for ok := c.Seek([]byte("D")); ok; ok = c.Next() {
		fmt.Printf("%s: %s\n", c.Key(), c.Value())
	}
	check(c.Err())
	check(forest.Commit())
	// Output:
	// Denmark: Copenhagen
	// France: Paris
}
