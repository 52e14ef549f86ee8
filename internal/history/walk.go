package history

import (
	"context"
	"fmt"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// EachTriple passes use the rows of Across for every triple of a history that
// has versions. Their IDs are from 1 to lastID.
func EachTriple(ctx context.Context, s Session, lastID uint32, use func(group []rows.Row) error) error {
	all, _, err := s.Open(Query{Kind: Across, Keys: rows.All(rows.SPO)}, 0)
	if err != nil {
		return err
	}
	return rows.EachGroup(ctx, all, func(group []rows.Row) error {
		if k := group[0].Key; min(k.A, k.B, k.C) == 0 || max(k.A, k.B, k.C) > lastID {
			return fmt.Errorf("%w: a triple has a term that the dictionary lacks", errs.ErrCorrupt)
		}
		return use(group)
	})
}
