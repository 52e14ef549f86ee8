package archive

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// These turn a batch of rows into results, in the session's memory.

func resize[T any](results *[]T, n int) []T {
	*results = slices.Grow((*results)[:0], n)[:n]
	return *results
}

func decodeTriples(s *session, batch []rows.Row) ([]rdf.Triple, error) {
	results := resize(&s.triples, len(batch))
	return results, s.terms.DecodeAll(results, batch)
}

func decodeChanges(s *session, batch []rows.Row) ([]rdf.Change, error) {
	s.terms.Prepare(batch)
	results := resize(&s.changes, len(batch))
	for i := range batch {
		results[i].Deleted = batch[i].Mark != rows.Plus
		if err := s.terms.Decode(&results[i].Triple, &batch[i].Key); err != nil {
			return nil, err
		}
	}
	return results, nil
}

func decodeHistories(s *session, batch []rows.Row) ([]TripleVersions, error) {
	s.terms.Prepare(batch)
	results, i := resize(&s.histories, len(batch)), 0
	for ; len(batch) > 0; i++ {
		if err := s.terms.Decode(&results[i].Triple, &batch[0].Key); err != nil {
			return nil, err
		}
		n := rows.GroupLen(batch)
		results[i].Versions, batch = s.versionSet(batch[:n]), batch[n:]
	}
	return results[:i], nil
}

// quadResults is the memory for the results of data sets.
type quadResults struct {
	quads     []rdf.Quad
	changes   []rdf.QuadChange
	histories []QuadVersions
	graphs    []NamedGraph
}

func decodeQuads(s *session, batch []rows.Row) (results []rdf.Quad, err error) {
	s.terms.Prepare(batch)
	results = resize(&s.quads.quads, len(batch))
	for i := 0; i < len(batch) && err == nil; i++ {
		err = s.terms.DecodeQuad(&results[i], &batch[i].Key)
	}
	return results, err
}

func decodeQuadChanges(s *session, batch []rows.Row) (results []rdf.QuadChange, err error) {
	s.terms.Prepare(batch)
	results = resize(&s.quads.changes, len(batch))
	for i := 0; i < len(batch) && err == nil; i++ {
		results[i].Deleted, err = batch[i].Mark != rows.Plus, s.terms.DecodeQuad(&results[i].Quad, &batch[i].Key)
	}
	return results, err
}

func decodeQuadHistories(s *session, batch []rows.Row) (results []QuadVersions, err error) {
	s.terms.Prepare(batch)
	results = resize(&s.quads.histories, len(batch))[:0]
	for len(batch) > 0 && err == nil {
		n := rows.GroupLen(batch)
		results = append(results, QuadVersions{Versions: s.versionSet(batch[:n])})
		err, batch = s.terms.DecodeQuad(&results[len(results)-1].Quad, &batch[0].Key), batch[n:]
	}
	return results, err
}

// rows returns the query whose results are the rows themselves.
func (r request) rows() Query[rows.Row] {
	return Query[rows.Row]{r, func(_ *session, batch []rows.Row) ([]rows.Row, error) { return batch, nil }}
}

func idTriple(k rows.Key) IDTriple { return IDTriple{ID(k.A), ID(k.B), ID(k.C)} }

func listTriples(s *session, batch []rows.Row) ([]IDTriple, error) {
	results := resize(&s.idTriples, len(batch))
	for i, r := range batch {
		results[i] = idTriple(r.Key)
	}
	return results, nil
}

func listChanges(s *session, batch []rows.Row) ([]IDChange, error) {
	results := resize(&s.idChanges, len(batch))
	for i, r := range batch {
		results[i] = IDChange{idTriple(r.Key), r.Mark != rows.Plus}
	}
	return results, nil
}

func listHistories(s *session, batch []rows.Row) ([]IDVersions, error) {
	results, i := resize(&s.idHistories, len(batch)), 0
	for ; len(batch) > 0; i++ {
		n := rows.GroupLen(batch)
		results[i], batch = IDVersions{idTriple(batch[0].Key), s.versionSet(batch[:n])}, batch[n:]
	}
	return results[:i], nil
}
