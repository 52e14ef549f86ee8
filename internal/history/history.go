// Package history is what package archive needs from a stored history, so that
// every layout answers through one API.
package history

import (
	"context"
	"time"

	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// MaxVersions is the most versions that a history can have.
const MaxVersions = 1 << 30

// History is one unchanging state of a history. It is safe for concurrent use.
// Its methods, and those of its sessions, may fault on a mapping.
type History interface {
	// Len returns the number of versions.
	Len() int
	// Entry returns the log entry of a version that exists.
	Entry(version int) (Entry, error)
	// Tags returns the names of a version, sorted.
	Tags(version int) ([]string, error)
	// Tagged returns the version with a name, or -1.
	Tagged(name string) (int, error)
	// LastID returns the highest ID that may name a term.
	LastID() uint32
	NewSession() (Session, error)
	// Resume makes an idle session of another state of the history one of this. It
	// reports whether it could, and every ID still stands for the same term.
	Resume(Session) bool
	// Warnings reports damage that was worked around.
	Warnings() []error
	// Complete fails with errs.ErrPossibleLoss on a sign that there were later versions.
	Complete() error
	Verify(ctx context.Context) error
	// Strategy returns the snapshot strategy that is remembered, or "".
	Strategy() string
	// Flags returns the options that are remembered.
	Flags() Flags
	Close() error
}

// Flags is the options that a history remembers.
type Flags uint64

// The flags.
const (
	// Relabel gives the blank nodes of dumps labels that follow from their structure.
	Relabel Flags = 1 << iota
	// OneHDT gives only the first snapshot an HDT file.
	OneHDT
	// Dataset allows named graphs.
	Dataset

	allFlags = Relabel | OneHDT | Dataset
)

// Known reports whether this release has all of f.
func (f Flags) Known() bool { return f&^allFlags == 0 }

// Session answers one query at a time, for one goroutine.
type Session interface {
	// Stored returns a term in stored form, valid until the next call.
	Stored(id uint32) ([]byte, error)
	// Find returns the ID of a term in stored form, or 0.
	Find(term []byte) (uint32, error)
	// Open returns the results from some point at or before offset on, and
	// how many of them the caller must still pass over.
	Open(q Query, offset int64) (results rows.Stream, skip int64, err error)
	// Bound returns a number that the results do not exceed, without reading
	// them, and whether it is their exact number.
	Bound(q Query) (n int64, exact bool, err error)
}

// Kind is a kind of query. It says what the marks of the results mean.
type Kind uint8

// The kinds of query.
const (
	// At gives the triples of version To. The marks mean nothing.
	At Kind = iota
	// Diff gives the changes from From to To, marked rows.Plus or rows.Minus.
	Diff
	// Across gives each triple as consecutive rows of one batch. Their marks
	// are the versions at which it appears, disappears, appears again, and so on.
	Across
)

// Query is a kind of query over a range of keys, on versions that exist.
type Query struct {
	Kind     Kind
	Keys     rows.Range
	From, To int
	// AnyOrder allows an order that later commits may change, if that is cheaper.
	AnyOrder bool
	// Sorted asks for the results in the order of their keys. It allows no offset.
	Sorted bool
	Scope  Scope
}

// Scope is the graphs that a query reads.
type Scope uint8

// The scopes. To a Session, the order of the keys tells the first two apart.
const (
	DefaultGraph Scope = iota
	NamedGraphs
	// AllGraphs takes a range of triples, and gives the quads in that range too.
	AllGraphs
	// Union is AllGraphs with each triple once, and no graph. No Session is asked for it.
	Union
)

var orders = func() (all [rows.AllOrders][2]rows.Order) {
	for o := range rows.Order(rows.AllOrders) {
		all[o] = [2]rows.Order{o, o.OfQuads()}
	}
	return all
}()

// Orders returns those that q reads: one, or two for AllGraphs.
func (q *Query) Orders() []rows.Order {
	if q.Scope == AllGraphs {
		return orders[q.Keys.Order][:]
	}
	return orders[q.Keys.Order][:1]
}

// Entry is what the log says of a version.
//
// It is encoded as varints: the time in Unix seconds (signed) and nanoseconds,
// the triples, added and deleted, 1 for a snapshot or else 0, and then the
// length and bytes of the message.
type Entry struct {
	Time                    time.Time
	Message                 string
	Triples, Added, Deleted int64 // in all graphs
	Snapshot                bool
}

// MaxTriples bounds every stored count of triples.
const MaxTriples = 1 << 48

// ValidTime reports whether RFC 3339 can express t.
func ValidTime(t time.Time) bool { return t.UTC().Year() >= 0 && t.UTC().Year() <= 9999 }

// Append appends the encoding of e.
func (e *Entry) Append(dst []byte) []byte {
	var snapshot uint64
	if e.Snapshot {
		snapshot = 1
	}
	dst = vsi.AppendInt(dst, e.Time.Unix())
	dst = wire.AppendUints(dst, uint64(e.Time.Nanosecond()), uint64(e.Triples), uint64(e.Added), uint64(e.Deleted), snapshot)
	return wire.AppendBytes(dst, e.Message)
}

// Read sets e from a record.
func (e *Entry) Read(r *wire.Reader) {
	e.Time = time.Unix(r.Int(), int64(r.UintMax(uint64(time.Second-1)))).UTC()
	e.Triples, e.Added, e.Deleted = int64(r.UintMax(MaxTriples)), int64(r.UintMax(MaxTriples)), int64(r.UintMax(MaxTriples))
	e.Snapshot, e.Message = r.UintMax(1) == 1, string(r.Bytes())
	r.Require(ValidTime(e.Time))
}
