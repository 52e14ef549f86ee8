package hdt

import (
	"fmt"
	"iter"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/runfile"
	"github.com/ostrichgo/ostrichgo/internal/terms/termcache"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// IDTriple is a triple of IDs. As a pattern, 0 matches any term.
type IDTriple struct{ Subject, Predicate, Object ID }

// reader is the memory of one search.
type reader struct {
	file    *File
	roles   [roleCount]roleTerms
	terms   termcache.Triples
	cursor  runfile.Cursor
	stream  rows.Stream
	order   rows.Order
	triples []rdf.Triple
}

func newReader(f *File) *reader {
	r := &reader{file: f}
	for role := range roleCount {
		r.roles[role].reset(f.layout, role)
		r.cache(role).Source = &r.roles[role]
	}
	return r
}

func (r *reader) cache(role Role) *termcache.Cache {
	return [...]*termcache.Cache{&r.terms.Subjects, &r.terms.Predicates, &r.terms.Objects}[role]
}

// start points r at the matches after the first offset, and counts all matches.
func (r *reader) start(pattern IDTriple, offset int64) (count int64, err error) {
	defer errs.Catch(errs.Arm(), &err)
	f := r.file
	if offset < 0 {
		return 0, fmt.Errorf("the offset %d is negative", offset)
	}
	if pattern.Subject > f.Terms(Subject) || pattern.Predicate > f.Terms(Predicate) || pattern.Object > f.Terms(Object) {
		r.stream = new(rows.Slice)
		return 0, nil
	}
	keys := rows.Matching(rows.Key{A: uint32(pattern.Subject), B: uint32(pattern.Predicate), C: uint32(pattern.Object)})
	if r.order = keys.Order; r.order == rows.SPO {
		b, err := f.bitmaps()
		if err == nil {
			r.stream, count, err = b.search(keys, offset)
		}
		return count, err
	}
	index, err := f.index()
	if err != nil {
		return 0, err
	}
	r.stream = &r.cursor
	r.cursor.Reset(&index.Lists[r.order])
	if count, err = r.cursor.Select(keys); err == nil {
		_, err = r.cursor.Skip(offset)
	}
	return count, err
}

func (r *reader) next() (batch []rows.Row, err error) {
	defer errs.Catch(errs.Arm(), &err)
	batch, err = r.stream.Next()
	r.order.RestoreAll(batch)
	return batch, err
}

// encode gives a term that the file lacks an ID that it lacks too.
func (r *reader) encode(pattern rdf.Pattern) (_ IDTriple, err error) {
	defer errs.Catch(errs.Arm(), &err)
	var ids [roleCount]ID
	err = pattern.Validate()
	for role, term := range [...]rdf.Term{pattern.Subject, pattern.Predicate, pattern.Object} {
		if term.Kind() != rdf.KindVariable && err == nil {
			var id uint32
			if id, err = r.roles[role].find(term); id == 0 {
				id = rows.MaxID
			}
			ids[role] = ID(id)
		}
	}
	return IDTriple{ids[Subject], ids[Predicate], ids[Object]}, err
}

func (r *reader) decode(batch []rows.Row) (_ []rdf.Triple, err error) {
	defer errs.Catch(errs.Arm(), &err)
	r.triples = slices.Grow(r.triples[:0], len(batch))[:len(batch)]
	if err := r.terms.DecodeAll(r.triples, batch); err != nil {
		return nil, err
	}
	return r.triples, nil
}

// each passes use the batches of a search, until it returns false.
func (r *reader) each(pattern IDTriple, offset int64, use func([]rows.Row) (bool, error)) error {
	_, err := r.start(pattern, offset)
	for more := true; more && err == nil; {
		var batch []rows.Row
		if batch, err = r.next(); err != nil || len(batch) == 0 {
			break
		}
		more, err = use(batch)
	}
	return err
}

// stream makes an iterator of a search that yields until it fails.
func stream[T IDTriple | rdf.Triple](f *File, search func(r *reader, yield func(T, error) bool) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		r, err := f.acquire()
		if err == nil {
			defer f.release(r)
			err = search(r, yield)
		}
		if err != nil {
			yield(*new(T), err)
		}
	}
}

// SearchIDs streams the triples that match a pattern, after the first offset.
func (f *File) SearchIDs(pattern IDTriple, offset int64) iter.Seq2[IDTriple, error] {
	return stream(f, func(r *reader, yield func(IDTriple, error) bool) error {
		return r.each(pattern, offset, func(batch []rows.Row) (bool, error) {
			for _, row := range batch {
				if !yield(IDTriple{ID(row.A), ID(row.B), ID(row.C)}, nil) {
					return false, nil
				}
			}
			return true, nil
		})
	})
}

// Search streams the triples that match a pattern, after the first offset. If
// the pattern names a variable twice, the offset is found by scanning.
func (f *File) Search(pattern rdf.Pattern, offset int64) iter.Seq2[rdf.Triple, error] {
	return stream(f, func(r *reader, yield func(rdf.Triple, error) bool) error {
		ids, err := r.encode(pattern)
		if err != nil {
			return err
		}
		start, skip, filter := offset, int64(0), repeatsVariable(pattern)
		if filter && offset > 0 {
			start, skip = 0, offset
		}
		return r.each(ids, start, func(batch []rows.Row) (bool, error) {
			triples, err := r.decode(batch)
			for _, t := range triples {
				if filter && !pattern.Matches(t) {
					continue
				}
				if skip--; skip < 0 && !yield(t, nil) {
					return false, nil
				}
			}
			return true, err
		})
	})
}

func repeatsVariable(p rdf.Pattern) bool {
	same := func(a, b rdf.Term) bool { return a == b && a.Kind() == rdf.KindVariable && a.Value() != "" }
	return same(p.Subject, p.Predicate) || same(p.Predicate, p.Object) || same(p.Object, p.Subject)
}

// CountIDs returns the number of triples that match a pattern.
func (f *File) CountIDs(pattern IDTriple) (count int64, err error) {
	err = f.with(func(r *reader) (err error) {
		count, err = r.start(pattern, 0)
		return err
	})
	return count, err
}

// Count returns the number of triples that match a pattern. It scans only if
// the pattern names a variable twice.
func (f *File) Count(pattern rdf.Pattern) (count int64, err error) {
	if repeatsVariable(pattern) {
		for _, err := range f.Search(pattern, 0) {
			if err != nil {
				return 0, err
			}
			count++
		}
		return count, nil
	}
	err = f.with(func(r *reader) error {
		ids, err := r.encode(pattern)
		if err == nil {
			count, err = r.start(ids, 0)
		}
		return err
	})
	return count, err
}
