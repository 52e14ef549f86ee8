package history

import (
	"context"
	"fmt"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// EachKey passes use the rows of Across for every key of a class, in a history that
// has versions. The IDs of their terms are from 1 to lastID.
func EachKey(ctx context.Context, s Session, class rows.Class, lastID uint32, use func(group []rows.Row) error) error {
	all, _, err := s.Open(Query{Kind: Across, Keys: rows.All(class.Orders()[0]), Sorted: true}, 0)
	if err != nil {
		return err
	}
	return rows.EachGroup(ctx, all, func(group []rows.Row) error {
		if k := group[0].Key; k.Class() != class || !k.Within(1, lastID) {
			return fmt.Errorf("%w: a triple has a term that the dictionary lacks", errs.ErrCorrupt)
		}
		return use(group)
	})
}
