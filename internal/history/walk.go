package history

import (
	"fmt"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// checkFlips returns an error unless they are those of a key of a class, with IDs up to lastID.
func checkFlips(flips []rows.Row, class rows.Class, lastID uint32, versions int) error {
	if k := flips[0].Key; k.Class() != class || !k.Within(1, lastID) {
		return fmt.Errorf("%w: a triple has a term that the dictionary lacks", errs.ErrCorrupt)
	}
	for i, flip := range flips {
		if int(flip.Mark) >= versions || i > 0 && flip.Mark <= flips[i-1].Mark {
			return ErrInconsistent
		}
	}
	return nil
}

// Sorted streams the flips of every key of a class in one history, which has versions.
func Sorted(s Session, class rows.Class) (rows.Stream, error) {
	all, _, err := s.Open(Query{Kind: Across, Keys: rows.All(class.Orders()[0]), Sorted: true}, 0)
	return all, err
}
