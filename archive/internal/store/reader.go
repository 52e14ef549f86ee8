package store

import (
	"context"

	"github.com/ostrichgo/ostrichgo/archive/internal/generation"
	"github.com/ostrichgo/ostrichgo/archive/internal/scan"
	"github.com/ostrichgo/ostrichgo/archive/internal/verify"
)

// Reader is one committed state. It implements history.History.
type Reader struct{ *scan.Reader }

func newReader(g *generation.Generation) (*Reader, error) {
	r, err := scan.Open(g)
	if err != nil {
		return nil, err
	}
	return &Reader{r}, nil
}

// Verify implements history.History.
func (r *Reader) Verify(ctx context.Context) error {
	if err := r.Complete(); err != nil {
		return err
	}
	return verify.All(ctx, r.Reader)
}
