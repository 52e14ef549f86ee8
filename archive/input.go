package archive

import (
	"context"
	"iter"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/terms/stage"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Input is the content of one new version. Its triples may come in any order,
// and may repeat. Each stream is read once, and a nil one is empty. The zero
// Input changes nothing.
type Input struct {
	deletions, additions iter.Seq2[rdf.Triple, error]
	patch                iter.Seq2[rdf.Change, error]
	dump                 bool
	read                 func() // if set, is called when the streams have ended
}

// Changeset is the last version less the deletions, plus the additions. A triple
// that is in both ends up present.
func Changeset(additions, deletions iter.Seq2[rdf.Triple, error]) Input {
	return Input{additions: additions, deletions: deletions}
}

// Dump is the whole new version. The archive works out what changed.
func Dump(triples iter.Seq2[rdf.Triple, error]) Input { return Input{additions: triples, dump: true} }

// Patch is the last version with changes applied one after another, so that the
// last change to a triple counts.
func Patch(changes iter.Seq2[rdf.Change, error]) Input { return Input{patch: changes} }

func (in Input) fill(ctx context.Context, s *stage.Stage) error {
	if in.read != nil {
		defer in.read()
	}
	if err := s.AddAll(ctx, in.deletions, rows.Minus); err != nil {
		return err
	}
	if err := s.AddAll(ctx, in.additions, rows.Plus); err != nil || in.patch == nil {
		return err
	}
	for c, err := range in.patch {
		var mark uint32 = rows.Plus
		if c.Deleted {
			mark = rows.Minus
		}
		if err == nil {
			err = s.Add(ctx, c.Triple, mark)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// changes streams what fill stages.
func (in Input) changes() iter.Seq2[rdf.Change, error] {
	return func(yield func(rdf.Change, error) bool) {
		for i, triples := range [...]iter.Seq2[rdf.Triple, error]{in.deletions, in.additions} {
			if triples == nil {
				continue
			}
			for t, err := range triples {
				if !yield(rdf.Change{Triple: t, Deleted: i == 0}, err) {
					return
				}
			}
		}
		if in.patch != nil {
			in.patch(yield)
		}
	}
}
