package hdtfile

import (
	"context"
	"io"
	"iter"
	"math/bits"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/terms/stage"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// DefaultDataset names data that has no IRI of its own.
const DefaultDataset = "urn:ostrichgo:dataset"

// Write writes triples, in any order and with repeats, as an HDT file. The
// bytes depend only on the set of triples and on base, the data set's IRI.
func Write(ctx context.Context, w io.Writer, space *spill.Space, base rdf.Term, triples iter.Seq2[rdf.Triple, error]) error {
	s := stage.New(space)
	defer s.Reset()
	if err := s.AddAll(ctx, triples, rows.Plus); err != nil {
		return err
	}
	terms, distinct := stage.Numbering{Terms: space.Buffer()}, space.Buffer()
	defer terms.Terms.Free()
	defer distinct.Free()
	sorted, err := s.Resolve(ctx, terms.Assign)
	if err != nil {
		return err
	}
	err = rows.EachGroup(ctx, sorted, func(group []rows.Row) error {
		distinct.PutRows(group[0])
		return nil
	})
	if err != nil {
		return err
	}
	s.Reset()
	return Build(ctx, w, space, base, terms, distinct)
}

// Build writes an HDT file from terms that are numbered in byte order, and
// distinct triples in those numbers. Terms that no triple uses are left out.
// Beside the space's budget it needs less than a byte for each term.
func Build(ctx context.Context, w io.Writer, space *spill.Space, base rdf.Term, terms stage.Numbering, triples *spill.Buffer) error {
	b := builder{space: space, roles: make(roles, terms.Count/64+1)}
	defer b.free()
	err := rows.Each(ctx, triples.Reader(), func(batch []rows.Row) error {
		b.roles.note(batch)
		return nil
	})
	if err != nil {
		return err
	}
	b.counts = b.roles.settle()
	for i := range b.sections {
		b.sections[i] = sectionWriter{text: b.buffer(), starts: b.buffer()}
	}
	b.bitmapY, b.bitmapZ = b.packer(1), b.packer(1)
	b.y, b.z = b.packer(uint64(b.counts[Predicates])), b.packer(uint64(b.counts[Shared]+b.counts[Objects]))
	err = basics.Parallel(2, true, func(job int) error {
		if job == 0 {
			return b.writeTerms(ctx, terms)
		}
		return b.writeTriples(ctx, triples)
	})
	if err != nil {
		return err
	}
	return b.assemble(w, base)
}

type builder struct {
	space                  *spill.Space
	buffers                []*spill.Buffer
	roles                  roles
	counts                 [SectionCount]uint32
	sections               [SectionCount]sectionWriter
	bitmapY, bitmapZ, y, z *packer
}

func (b *builder) buffer() *spill.Buffer {
	b.buffers = append(b.buffers, b.space.Buffer())
	return b.buffers[len(b.buffers)-1]
}

func (b *builder) packer(largest uint64) *packer {
	return &packer{out: b.buffer(), width: bits.Len64(largest)}
}

func (b *builder) free() {
	for _, buffer := range b.buffers {
		buffer.Free()
	}
}

func (b *builder) writeTerms(ctx context.Context, terms stage.Numbering) error {
	r := terms.Terms.Reader()
	for n := uint32(1); r.More(); n++ {
		if n%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		term := r.Bytes()
		for section := range b.sections {
			if b.roles.has(section, n) {
				b.sections[section].add(term)
			}
		}
	}
	return r.Err()
}

func (b *builder) writeTriples(ctx context.Context, triples *spill.Buffer) error {
	node := func(section int, n uint32) uint32 {
		if b.roles.has(Shared, n) {
			return b.roles.id(Shared, n)
		}
		return b.counts[Shared] + b.roles.id(section, n)
	}
	sorter := b.space.Sorter()
	defer sorter.Free()
	sorted, err := sorter.Sort(ctx, triples.Reader(), func(k rows.Key) rows.Key {
		return rows.Key{A: node(Subjects, k.A), B: b.roles.id(Predicates, k.B), C: node(Objects, k.C)}
	})
	if err != nil {
		return err
	}
	var last rows.Key
	// A triple's bits say how the next one differs, so they are written late.
	endTriple := func(next rows.Key) {
		if last.A == 0 {
			return
		}
		b.z.add(uint64(last.C))
		if next.A == last.A && next.B == last.B {
			b.bitmapZ.add(0)
			return
		}
		b.bitmapZ.add(1)
		b.y.add(uint64(last.B))
		b.bitmapY.add(uint64(min(next.A^last.A, 1)))
	}
	err = rows.EachRow(ctx, sorted, func(r rows.Row) error {
		endTriple(r.Key)
		last = r.Key
		return nil
	})
	endTriple(rows.Key{})
	return err
}

// roles says for each term number in which sections it is, and its ID there.
type roles []struct {
	in     [SectionCount]uint64
	before [SectionCount]uint32
}

func (r roles) note(batch []rows.Row) {
	for _, t := range batch {
		r[t.A/64].in[Subjects] |= 1 << (t.A % 64)
		r[t.B/64].in[Predicates] |= 1 << (t.B % 64)
		r[t.C/64].in[Objects] |= 1 << (t.C % 64)
	}
}

// settle moves the terms with both roles to the shared section, and counts.
func (r roles) settle() (counts [SectionCount]uint32) {
	for i := range r {
		in := &r[i].in
		in[Shared] = in[Subjects] & in[Objects]
		in[Subjects] &^= in[Shared]
		in[Objects] &^= in[Shared]
		r[i].before = counts
		for section, word := range in {
			counts[section] += uint32(bits.OnesCount64(word))
		}
	}
	return counts
}

func (r roles) has(section int, n uint32) bool { return r[n/64].in[section]>>(n%64)&1 == 1 }

func (r roles) id(section int, n uint32) uint32 {
	word := &r[n/64]
	return word.before[section] + uint32(bits.OnesCount64(word.in[section]<<(63-n%64)))
}

const blockLen = 16

type sectionWriter struct {
	text, starts *spill.Buffer
	count        uint64
	last, entry  []byte
}

func (s *sectionWriter) add(term []byte) {
	shared := 0
	if s.entry = s.entry[:0]; s.count%blockLen == 0 {
		s.markStart()
	} else {
		shared = basics.CommonPrefix(s.last, term)
		s.entry = appendVByte(s.entry, uint64(shared))
	}
	s.entry = append(append(s.entry, term[shared:]...), 0)
	s.text.Put(s.entry)
	s.last = append(s.last[:shared], term[shared:]...)
	s.count++
}

func (s *sectionWriter) markStart() {
	s.starts.PutUint32(uint32(s.text.Len()))
	s.starts.PutUint32(uint32(s.text.Len() >> 32))
}
