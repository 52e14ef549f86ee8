package store

import (
	"context"
	"errors"

	"github.com/ostrichgo/ostrichgo/archive/internal/verify"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
)

// Repair mends the root records, and runs verify.Repair.
func (s *Store) Repair(ctx context.Context) (rebuilt []string, err error) {
	g, err := s.claim()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.release(true)) }()
	if err := g.Settle(); err != nil {
		return nil, err
	}
	reader, err := newReader(g)
	if err != nil {
		return nil, err
	}
	space := spill.New(s.FS, s.Dir, s.memory)
	rebuilt, err = verify.Repair(ctx, reader.Reader, space)
	return rebuilt, errors.Join(err, space.Close(), reader.Close())
}
