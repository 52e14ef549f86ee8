// Package draft shows changes that are not committed, as one more version of a history.
// A [Builder] takes them one by one and keeps what they come to, in IDs. Each history that
// it gives is a copy of that, laid over the stored one.
package draft

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/terms/stage"
	"github.com/ostrichgo/ostrichgo/internal/terms/storedterm"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// ErrUncommitted reports a job that needs a history to be stored.
var ErrUncommitted = fmt.Errorf("the view has changes that are not committed, so this is %w", errors.ErrUnsupported)

// Builder is for one goroutine. Its methods may fault on a mapping.
type Builder struct {
	base    history.History
	session history.Session // during Apply
	flags   history.Flags
	ids     map[rdf.Term]uint32
	terms   []string          // that the base lacks
	graphs  map[uint32]*graph // by ID, with 0 for the default one
}

type graph struct {
	before        rows.State
	changes       map[rows.Key]uint32 // rows.Plus or rows.Minus
	kept, dropped bool
}

// New returns a builder with no changes to the last version of a history.
func New(base history.History, dataset bool) *Builder {
	b := &Builder{base: base, flags: base.Flags(), ids: map[rdf.Term]uint32{"": 0}, graphs: map[uint32]*graph{}}
	if dataset {
		b.flags |= history.Dataset
	}
	return b
}

func (b *Builder) id(term rdf.Term) (uint32, error) {
	if id, ok := b.ids[term]; ok {
		return id, nil
	}
	stored := storedterm.Append(nil, term)
	id, err := b.session.Find(stored)
	if err != nil {
		return 0, err
	} else if id == 0 {
		if int64(b.base.LastID())+int64(len(b.terms)) >= rows.MaxID {
			return 0, stage.ErrTooManyTerms
		}
		b.terms = append(b.terms, string(stored))
		id = b.base.LastID() + uint32(len(b.terms))
	}
	b.ids[term] = id
	return id, nil
}

// stored passes use the keys of a range in the last stored version.
func (b *Builder) stored(ctx context.Context, keys rows.Range, use func(rows.Key)) error {
	if b.base.Len() == 0 {
		return nil
	}
	found, _, err := b.session.Open(history.Query{Kind: history.At, Keys: keys, To: b.base.Len() - 1}, 0)
	if err != nil {
		return err
	}
	return rows.EachRow(ctx, found, func(r rows.Row) error {
		use(keys.Order.Restore(r.Key))
		return nil
	})
}

// Apply takes a change that is valid, and reads the base through a session.
func (b *Builder) Apply(ctx context.Context, base history.Session, c rdf.QuadChange) (err error) {
	b.session = base
	var ids [4]uint32
	for i, term := range [...]rdf.Term{c.Subject, c.Predicate, c.Object, c.Graph} {
		if ids[i], err = b.id(term); err != nil {
			return err
		}
	}
	key, g := rows.Key{A: ids[0], B: ids[1], C: ids[2], D: ids[3]}, b.graphs[ids[3]]
	keys := rows.Matching(key)
	if key.D != 0 {
		keys, _ = rows.MatchingQuads(key)
	}
	if g == nil {
		g = &graph{before: rows.NoState, changes: map[rows.Key]uint32{}}
		if b.graphs[key.D] = g; key.D != 0 {
			if err := b.stored(ctx, rows.StatesOf(key.D), func(k rows.Key) { g.before = k.State() }); err != nil {
				return err
			}
		}
	}
	if c.IsGraph() {
		if g.kept = !c.Deleted; g.kept {
			return nil
		}
		g.dropped, g.changes = true, map[rows.Key]uint32{}
		return b.stored(ctx, keys, func(k rows.Key) { g.changes[k] = rows.Minus })
	}
	was := false
	switch err = b.stored(ctx, keys, func(rows.Key) { was = true }); {
	case was != c.Deleted:
		delete(g.changes, key)
	case was:
		g.changes[key] = rows.Minus
	default:
		g.changes[key] = rows.Plus
	}
	return err
}

// Logged is History for a version whose own log entry is known.
func (b *Builder) Logged(entry history.Entry) history.History {
	d := b.overlay(entry)
	d.last = entry
	return d
}

// History returns the base, whose last log entry is given, with the version so far.
func (b *Builder) History(last history.Entry) history.History { return b.overlay(last) }

func (b *Builder) overlay(last history.Entry) *overlay {
	d := &overlay{History: b.base, flags: b.flags, terms: slices.Clip(b.terms), last: history.Entry{Time: time.Now().UTC(), Triples: last.Triples}}
	if d.last.Time.Before(last.Time) {
		d.last.Time = last.Time
	}
	for _, id := range slices.Sorted(maps.Keys(b.graphs)) {
		g, net := b.graphs[id], int64(0)
		for key, mark := range g.changes {
			if d.changes, net = append(d.changes, rows.Row{Key: key, Mark: mark}), net+int64(int32(mark)); mark == rows.Plus {
				d.last.Added++
			} else {
				d.last.Deleted++
			}
		}
		d.last.Triples += net
		if after, revised := g.before.Next(id, rows.Change{Net: net, Changed: len(g.changes) > 0, Kept: g.kept, Dropped: g.dropped}); revised && id != 0 {
			if d.changes = append(d.changes, rows.Row{Key: after.Key(), Mark: rows.Plus}); g.before != rows.NoState {
				d.changes = append(d.changes, rows.Row{Key: g.before.Key(), Mark: rows.Minus})
			}
		}
	}
	return d
}
