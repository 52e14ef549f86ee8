package delta

import "github.com/ostrichgo/ostrichgo/internal/rows"

// Key is a triple of IDs, whose fields A, B and C are in some Order.
type Key struct{ A, B, C uint32 }

func (k Key) wide() rows.Key { return rows.Key{A: k.A, B: k.B, C: k.C} }

func narrow(k rows.Key) Key { return Key{k.A, k.B, k.C} }

// Less reports whether k sorts before other.
func (k Key) Less(other Key) bool { return k.wide().Less(other.wide()) }

// Compare orders keys as cmp.Compare does.
func (k Key) Compare(other Key) int { return k.wide().Compare(other.wide()) }

// Append appends k as 12 bytes that sort as keys do.
func (k Key) Append(dst []byte) []byte { return k.wide().Append(dst) }

// Row is a Key and a Mark, whose meaning the source of the row states.
type Row struct {
	Key
	Mark uint32
}

// Order is a sequence of subject, predicate and object.
type Order uint8

// The orders.
const (
	SPO = Order(rows.SPO)
	POS = Order(rows.POS)
	OSP = Order(rows.OSP)
)

func (o Order) String() string { return rows.Order(o).String() }

// Arrange turns a key in SPO order into one in order o.
func (o Order) Arrange(k Key) Key { return narrow(rows.Order(o).Arrange(k.wide())) }

// Restore turns a key in order o into one in SPO order.
func (o Order) Restore(k Key) Key { return narrow(rows.Order(o).Restore(k.wide())) }

// RestoreAll is Restore for a batch, in place.
func (o Order) RestoreAll(batch []Row) {
	for i := range batch {
		batch[i].Key = o.Restore(batch[i].Key)
	}
}

// Range is the keys [From, To) of an Order.
type Range struct {
	Order    Order
	From, To Key
}

func (r Range) wide() rows.Range {
	return rows.Range{Order: rows.Order(r.Order), From: r.From.wide(), To: r.To.wide()}
}

// Stream yields sorted rows in batches, and an empty batch at the end. A batch belongs to
// the caller until the next call.
type Stream interface {
	Next() ([]Row, error)
}

// Ranker is a sorted list, cut into runs, that can count its rows below a key.
type Ranker interface {
	// Rank returns the sum of the marks below key, and the run in which key lies or would lie.
	Rank(key Key) (sum int64, run int64, err error)
	// LastKey returns the last key of a run.
	LastKey(run int64) (Key, error)
}
