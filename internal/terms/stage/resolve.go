package stage

import (
	"bytes"
	"context"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
)

// Assign gives a term in stored form its ID. Added says whether the term is in
// any triple marked rows.Plus. The bytes are valid during the call.
type Assign func(term []byte, added bool) (uint32, error)

// Known sets the IDs of those of some terms that it knows, and 0 for the others. It
// may run while an Assign does.
type Known func(terms [][]byte, ids []uint32)

// Resolve calls assign for each distinct term in byte order, and returns the
// rows sorted in SPOG order. Repeats of a triple stay, in their sequence. The
// stream is valid until Reset.
func (s *Stage) Resolve(ctx context.Context, assign Assign) (rows.Stream, error) {
	return s.ResolveRest(ctx, nil, assign)
}

// ResolveRest is Resolve, but asks known first, unless that is nil.
func (s *Stage) ResolveRest(ctx context.Context, known Known, assign Assign) (rows.Stream, error) {
	if len(s.chunks) > 0 {
		return s.resolveChunks(ctx, known, assign)
	}
	t, b := s.table, &s.block
	t.sort()
	s.ids = slices.Grow(append(s.ids[:0], 0), len(t.order))[:1+len(t.order)]
	for some := range slices.Chunk(t.order, blockTerms) {
		b.terms, b.added = b.terms[:0], b.added[:0]
		for _, r := range some {
			b.terms, b.added = append(b.terms, t.term(r.Mark)), append(b.added, t.added[r.Mark])
		}
		b.lookUp(known)
		if err := b.assign(assign); err != nil {
			return nil, err
		}
		for i, r := range some {
			s.ids[1+r.Mark] = b.ids[i]
		}
	}
	all := rows.Slice(t.rows)
	return s.sorter.Sort(ctx, &all, s.translate)
}

// block is some distinct terms on their way to IDs.
type block struct {
	terms [][]byte
	added []bool
	ids   []uint32

	// Of terms that are merged from chunks.
	text   []byte
	having []place
}

// place says that a chunk has a term of a block.
type place struct {
	chunk *chunk
	term  int
}

const blockTerms, blockBytes = 2048, 128 << 10

func (b *block) lookUp(known Known) {
	if b.ids = append(b.ids[:0], make([]uint32, len(b.terms))...); known != nil {
		known(b.terms, b.ids)
	}
}

func (b *block) assign(assign Assign) (err error) {
	for i := 0; i < len(b.ids) && err == nil; i++ {
		if b.ids[i] == 0 {
			b.ids[i], err = assign(b.terms[i], b.added[i])
		}
	}
	return err
}

// merge fills b with the next terms of some chunks.
func (b *block) merge(heads *heap) {
	b.terms, b.added, b.text, b.having = b.terms[:0], b.added[:0], b.text[:0], b.having[:0]
	for len(*heads) > 0 && len(b.terms) < blockTerms && len(b.text) < blockBytes {
		start := len(b.text)
		b.text = append(b.text, (*heads)[0].term...)
		term, added := b.text[start:], false
		for same := true; same; same = len(*heads) > 0 && bytes.Equal((*heads)[0].term, term) {
			b.having, added = append(b.having, place{(*heads)[0], len(b.terms)}), added || (*heads)[0].added
			heads.advanceFirst()
		}
		b.terms, b.added = append(b.terms, term), append(b.added, added)
	}
}

func (s *Stage) translate(k rows.Key) rows.Key { return rename(k, s.ids) }

func rename(k rows.Key, table []uint32) rows.Key {
	return rows.Key{A: table[k.A], B: table[k.B], C: table[k.C], D: table[k.D]}
}

func (s *Stage) resolveChunks(ctx context.Context, known Known, assign Assign) (rows.Stream, error) {
	err := s.seal()
	s.wait()
	s.table = new(table) // its memory is better used by what follows
	if err == nil {
		err = s.mergeTerms(ctx, known, assign)
	}
	for _, c := range s.chunks {
		if err != nil {
			return nil, err
		}
		ids := c.ids.Reader()
		for s.ids = append(s.ids[:0], 0); ids.More(); {
			s.ids = append(s.ids, ids.Uint32())
		}
		if err = ids.Err(); err == nil {
			err = s.sorter.AddAll(ctx, c.rows.Reader(), s.translate)
		}
		c.free()
	}
	if err != nil {
		return nil, err
	}
	return s.sorter.Sorted()
}

// mergeTerms walks the sorted terms of all chunks together, and writes each
// chunk's IDs in the order of its terms. It merges on one core and assigns on another.
func (s *Stage) mergeTerms(ctx context.Context, known Known, assign Assign) error {
	var heads heap
	for _, c := range s.chunks {
		if c.reader = c.terms.Reader(); c.advance() {
			heads = append(heads, c)
		}
	}
	heads.init()
	err := basics.Pipeline(func(b *block) (more bool, _ error) {
		b.merge(&heads)
		b.lookUp(known)
		return len(heads) > 0, ctx.Err()
	}, func(b *block) error {
		err := b.assign(assign)
		for _, p := range b.having {
			p.chunk.ids.PutUint32(b.ids[p.term])
		}
		return err
	})
	for _, c := range s.chunks {
		if err == nil {
			err = c.reader.Err()
		}
		c.terms.Free()
	}
	return err
}

// Numbering is the Assign that numbers terms from 1 and keeps them.
type Numbering struct {
	Terms *spill.Buffer // read them with Bytes
	Count uint32
}

// Assign implements the function type Assign.
func (n *Numbering) Assign(term []byte, _ bool) (uint32, error) {
	if n.Count == rows.MaxID {
		return 0, ErrTooManyTerms
	}
	n.Terms.PutBytes(term)
	n.Count++
	return n.Count, n.Terms.Err()
}
