package hdtfile

import (
	"cmp"

	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// Counts returns the highest subject, predicate and object IDs.
func (l *Layout) Counts() (subjects, predicates, objects int64) {
	shared := l.Sections[Shared].Len
	return shared + l.Sections[Subjects].Len, l.Sections[Predicates].Len, shared + l.Sections[Objects].Len
}

// TripleCursor streams triples in SPO order, in the file's own IDs.
type TripleCursor struct {
	layout         *Layout
	subject        uint64
	pair           int64 // position in Y
	at, end        int64 // positions in Z
	objects, marks [rows.RunLen]uint64
	pairs, ends    [rows.RunLen]uint64
	batch          [rows.RunLen]rows.Row
}

// Triples returns a cursor over all triples.
func (l *Layout) Triples() *TripleCursor { return l.TriplesFrom(1, 0, 0, l.Z.Len) }

// TriplesFrom returns a cursor over positions [at, end) of Z. The first belongs
// to the given subject and position of Y.
func (l *Layout) TriplesFrom(subject uint64, pair, at, end int64) *TripleCursor {
	return &TripleCursor{layout: l, subject: subject, pair: pair, at: at, end: end}
}

// Next implements rows.Stream.
func (c *TripleCursor) Next() ([]rows.Row, error) {
	l, n := c.layout, min(c.end-c.at, rows.RunLen)
	if n <= 0 {
		return nil, nil
	}
	pairs := max(min(n, l.Y.Len-c.pair), 0)
	for _, read := range [...]struct {
		from  *Sequence
		dst   []uint64
		first int64
	}{{&l.Z, c.objects[:n], c.at}, {&l.BitmapZ, c.marks[:n], c.at}, {&l.Y, c.pairs[:pairs], c.pair}, {&l.BitmapY, c.ends[:pairs], c.pair}} {
		if err := read.from.Read(read.dst, read.first); err != nil {
			return nil, err
		}
	}
	subjects, predicates, objects := l.Counts()
	pair := int64(0)
	for i := range n {
		p, o := c.pairs[pair], c.objects[i]
		if pair == pairs || c.subject > uint64(subjects) || p-1 >= uint64(predicates) || o-1 >= uint64(objects) {
			return nil, l.Region.Corrupt(l.Z.at+(c.at+i)*l.Z.width/8, "a triple names a term that the dictionary lacks")
		}
		c.batch[i] = rows.Row{Key: rows.Key{A: uint32(c.subject), B: uint32(p), C: uint32(o)}, Mark: rows.Plus}
		c.subject += c.marks[i] & c.ends[pair]
		pair += int64(c.marks[i])
	}
	c.at, c.pair = c.at+n, c.pair+pair
	return c.batch[:n], nil
}

// Place is where a triple is in the first two levels of the file.
type Place struct {
	Subject uint32
	Pair    int64
}

// Run fills a run with the triples from a position of Z on, as many as it can hold, in
// the file's own IDs. Start is the place of the first, and it returns that of the next.
func (l *Layout) Run(run *rows.Run, at int64, start Place) (next Place, err error) {
	n := int(min(l.Z.Len-at, rows.RunLen))
	pairs := int(min(l.Y.Len-start.Pair, int64(n)))
	if pairs <= 0 || start.Pair < 0 || max(l.Y.width, l.Z.width) > 32 {
		return next, l.Region.Corrupt(l.Z.at, "the triples are not where the index says")
	}
	var predicates, pairEnds, subjectEnds rows.Values
	keys := run.Set(n)
	err = cmp.Or(l.Z.unpack(&keys[2], at, n), l.BitmapZ.unpack(&pairEnds, at, n),
		l.Y.unpack(&predicates, start.Pair, pairs), l.BitmapY.unpack(&subjectEnds, start.Pair, pairs))
	subject, pair := start.Subject, uint32(0)
	for i, end := range pairEnds[:n] {
		keys[0][i], keys[1][i] = subject, predicates[pair%rows.RunLen]
		subject, pair = subject+end&subjectEnds[pair%rows.RunLen], pair+end
	}
	return Place{subject, start.Pair + int64(pair)}, err
}
