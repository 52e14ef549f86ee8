package dataset

import (
	"context"
	"fmt"
	"slices"
	"time"
	"unsafe"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// The name of the log, and those of its predicates whose objects name graphs.
const (
	Log           rdf.Term = "archive:log"
	WasRevisionOf rdf.Term = prov + "wasRevisionOf"
	Added         rdf.Term = "archive:added"
	Deleted       rdf.Term = "archive:deleted"

	prov = "http://www.w3.org/ns/prov#"
)

// describe passes say what the log says of a version. Version 0 adds all that it has.
func describe(v archive.Version, say func(predicate, object rdf.Term)) {
	say("archive:number", value.Integer(int64(v.Number)))
	say(prov+"generatedAtTime", rdf.TypedLiteral(v.Time.Format(time.RFC3339Nano), vocab.DateTime))
	steps := rdf.Term(fmt.Sprint(max(v.Number-1, 0), "..", v.Number))
	if say(Deleted, "deleted:"+steps); v.Number == 0 {
		say(Added, versionScheme+"0")
	} else {
		say(Added, "added:"+steps)
		say(WasRevisionOf, allVersions{}.Name(v.Number-1))
	}
	if v.Message != "" {
		say("http://www.w3.org/2000/01/rdf-schema#comment", rdf.Literal(v.Message))
	}
	if v.Author != "" {
		say("archive:author", rdf.Literal(v.Author))
	}
	for _, tag := range v.Tags {
		say("archive:tag", rdf.Literal(tag))
	}
}

// logGraph is the log in memory. It never changes.
type logGraph struct {
	ids    map[rdf.Term]ID
	terms  []rdf.Term // those that only it has
	orders [rows.Orders][]rows.Row
	size   int64
}

// LogSize returns the memory that the log takes, if the query has named it.
func (d *Data) LogSize() int {
	if d.log == nil {
		return 0
	}
	return int(d.log.size)
}

func (d *Data) openLog(ctx context.Context) (Graph, error) {
	s, m := d.shared, meter.New(ctx, d.opts.Memory)
	if s.mu.Lock(); d.log == nil {
		d.log = s.log
	}
	if s.mu.Unlock(); d.log != nil {
		return d.log, nil
	}
	log := d.readLog(m)
	if m.Err() != nil {
		return nil, m.Err()
	}
	if d.log = log; log.size <= m.Limit()/4 {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.log = log
	}
	return log, nil
}

func (d *Data) readLog(m *meter.Meter) *logGraph {
	const rowSize = int(unsafe.Sizeof(rows.Row{}))
	l := &logGraph{ids: map[rdf.Term]ID{}}
	id := func(term rdf.Term) ID {
		id, known := l.ids[term]
		if !known {
			var err error
			if id, err = d.ID(term); id == 0 {
				id, l.terms = ID(d.Terms()+len(l.terms)), append(l.terms, term)
			}
			if l.ids[term] = id; m.Check(err) && m.Charge(len(term)+meter.Entry) && id >= MaxID {
				m.Check(errTooManyTerms)
			}
		}
		return id
	}
	var triples, scratch []rows.Row
	for v, err := range d.versions.Log() {
		if !m.Check(err) || !m.OK() {
			return nil
		}
		subject := id(allVersions{}.Name(v.Number))
		describe(v, func(predicate, object rdf.Term) {
			triples = append(triples, rows.Row{Key: rows.Key{A: subject, B: id(predicate), C: id(object)}})
			m.Charge(rows.Orders * rowSize)
		})
	}
	for order := range rows.Order(rows.Orders) {
		l.orders[order] = slices.Clone(triples)
		for i, t := range triples {
			l.orders[order][i].Key = order.Arrange(t.Key)
		}
		rows.Sort(l.orders[order], &scratch)
	}
	l.size = m.Used()
	return l
}

func (*logGraph) Tight() bool    { return true }
func (*logGraph) Timed() bool    { return false }
func (l *logGraph) At(int) Graph { return l }
func (*logGraph) Key() string    { return string(Log) }

func (l *logGraph) matches(pattern Triple) (rows.Order, []rows.Row) {
	keys := rows.Matching(pattern.key(0))
	list := l.orders[keys.Order]
	place := func(key rows.Key) int {
		i, _ := slices.BinarySearchFunc(list, key, func(r rows.Row, key rows.Key) int { return r.Compare(key) })
		return i
	}
	return keys.Order, list[place(keys.From):place(keys.To)]
}

func (l *logGraph) Match(ctx context.Context, pattern Triple, offset int64, use func([]rows.Row) bool) error {
	order, all := l.matches(pattern)
	var batch []rows.Row
	for some := range slices.Chunk(all[min(offset, int64(len(all))):], rows.RunLen) {
		batch = append(batch[:0], some...)
		if order.RestoreAll(batch); ctx.Err() != nil || !use(batch) {
			break
		}
	}
	return ctx.Err()
}

func (l *logGraph) Count(_ context.Context, pattern Triple) (int64, error) {
	return l.Estimate(pattern)
}

func (l *logGraph) Estimate(pattern Triple) (int64, error) {
	_, all := l.matches(pattern)
	return int64(len(all)), nil
}
