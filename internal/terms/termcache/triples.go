package termcache

import (
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Triples has a cache for each place of a triple, so that the many objects that
// are seen once do not push out the subjects and predicates.
type Triples struct{ Subjects, Predicates, Objects, Graphs Cache }

// NewTriples returns the caches for IDs that mean the same in every place.
func NewTriples(s Source) Triples {
	return Triples{Cache{Source: s}, Cache{Source: s}, Cache{Source: s}, Cache{Source: s}}
}

// Prepare makes decoding a batch in SPO order faster.
func (c *Triples) Prepare(batch []rows.Row) {
	c.Subjects.prepare(batch, false)
	c.Objects.prepare(batch, true)
}

// Decode sets t to the terms of a key in SPO order.
func (c *Triples) Decode(t *rdf.Triple, k *rows.Key) (err error) {
	var ok bool
	if t.Subject, ok = c.Subjects.hit(k.A); !ok {
		if t.Subject, err = c.Subjects.miss(k.A); err != nil {
			return err
		}
	}
	if t.Predicate, ok = c.Predicates.hit(k.B); !ok {
		if t.Predicate, err = c.Predicates.miss(k.B); err != nil {
			return err
		}
	}
	if t.Object, ok = c.Objects.hit(k.C); !ok {
		t.Object, err = c.Objects.miss(k.C)
	}
	return err
}

// DecodeQuad is Decode for a key in SPOG order.
func (c *Triples) DecodeQuad(q *rdf.Quad, k *rows.Key) (err error) {
	if q.Graph = ""; k.D != 0 {
		if q.Graph, err = c.Graphs.Term(k.D); err != nil {
			return err
		}
	}
	return c.Decode(&q.Triple, k)
}

// DecodeAll is Prepare and Decode for a whole batch.
func (c *Triples) DecodeAll(triples []rdf.Triple, batch []rows.Row) error {
	c.Prepare(batch)
	for i := c.decodeHits(triples, batch); i < len(batch); i += 1 + c.decodeHits(triples[i+1:], batch[i+1:]) {
		if err := c.Decode(&triples[i], &batch[i].Key); err != nil {
			return err
		}
	}
	return nil
}

// decodeHits decodes up to the first row with a term that is not cached, and
// returns how many it did. With no call in it, its loop stays in registers.
func (c *Triples) decodeHits(triples []rdf.Triple, batch []rows.Row) int {
	subjects, predicates, objects := c.Subjects.slots, c.Predicates.slots, c.Objects.slots
	if len(subjects) == 0 || len(predicates) == 0 || len(objects) == 0 {
		return 0
	}
	triples = triples[:len(batch)]
	for i := range batch {
		k, t := &batch[i], &triples[i]
		s, p, o := &subjects[int(k.A)&(len(subjects)-1)], &predicates[int(k.B)&(len(predicates)-1)], &objects[int(k.C)&(len(objects)-1)]
		if (s.id^k.A)|(p.id^k.B)|(o.id^k.C) != 0 {
			return i
		}
		t.Subject, t.Predicate, t.Object = s.term(), p.term(), o.term()
	}
	return len(batch)
}
