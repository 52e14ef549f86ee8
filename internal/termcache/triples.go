package termcache

import (
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Triples has a cache for each place of a triple, so that the many objects that
// are seen once do not push out the subjects and predicates.
type Triples struct{ Subjects, Predicates, Objects Cache }

// NewTriples returns the caches for IDs that mean the same in every place.
func NewTriples(s Source) Triples {
	return Triples{Cache{Source: s}, Cache{Source: s}, Cache{Source: s}}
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
