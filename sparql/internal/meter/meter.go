// Package meter is the one place where a query accounts for its time and its memory.
// Parsing, planning, joins, expressions and output all pass through it.
//
// A [Meter] keeps the first failure. Its methods report whether the query goes on, so
// loops need no errors of their own. Whatever loops must call [Meter.Tick] or
// [Meter.OK], and whatever grows with the data must be charged first.
package meter

import (
	"cmp"
	"context"
	"fmt"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
)

// DefaultMemory is the limit when none is given.
const DefaultMemory = 1 << 30

// Meter is for one goroutine.
type Meter struct {
	// Crowded, if set, is called once, when half of the limit is in use.
	Crowded func()

	ctx         context.Context
	err         error
	used, limit int64
	ticks       uint
}

// New returns a meter that ends with ctx, or once so many bytes are in use.
func New(ctx context.Context, memory int64) *Meter {
	return &Meter{ctx: ctx, limit: cmp.Or(max(memory, 0), DefaultMemory)}
}

// Context returns the context that m ends with.
func (m *Meter) Context() context.Context { return m.ctx }

// Err returns why the query cannot go on, or nil.
func (m *Meter) Err() error { return m.err }

// Limit returns the bytes that may be in use.
func (m *Meter) Limit() int64 { return m.limit }

// Used returns the bytes that are in use.
func (m *Meter) Used() int64 { return m.used }

// Check notes an error, which may be nil.
func (m *Meter) Check(err error) bool {
	if m.err == nil {
		m.err = err
	}
	return m.err == nil
}

// OK looks at the context.
func (m *Meter) OK() bool { return m.Check(m.ctx.Err()) }

// Tick is OK for a step of a few nanoseconds. It looks only now and then.
func (m *Meter) Tick() bool {
	if m.ticks++; m.ticks%64 == 0 {
		return m.OK()
	}
	return m.err == nil
}

// Charge counts bytes that are, or are about to be, in use. They count even if it fails.
func (m *Meter) Charge(bytes int) bool {
	if m.used += int64(bytes); m.used > m.limit/2 {
		m.crowd()
	}
	return m.err == nil
}

func (m *Meter) crowd() {
	if m.used > m.limit {
		m.Check(fmt.Errorf("the memory that the query needs is %w of %s", errs.ErrLimit, Size(m.limit)))
	} else if crowded := m.Crowded; crowded != nil {
		m.Crowded = nil
		crowded()
	}
}

// Refund undoes Charge.
func (m *Meter) Refund(bytes int) { m.used -= int64(bytes) }

// Allow is OK before a step that needs so many bytes, and gives them back when it ends.
func (m *Meter) Allow(bytes int) bool {
	defer m.Refund(bytes)
	return m.Charge(bytes) && m.OK()
}

// Size writes a number of bytes for people.
func Size(bytes int64) string {
	if bytes < 1<<20 {
		return fmt.Sprint(bytes>>10, " KiB")
	}
	return fmt.Sprint(bytes>>20, " MiB")
}

// Entry is about what a map spends on an entry, growth included.
const Entry = 64

// Account is memory that is given back together.
type Account struct {
	meter *Meter
	used  int
}

// Account returns an empty account.
func (m *Meter) Account() Account { return Account{meter: m} }

// Used returns the bytes that a has been charged.
func (a *Account) Used() int { return a.used }

// Charge is Meter.Charge. The bytes may be negative.
func (a *Account) Charge(bytes int) bool {
	a.used += bytes
	return a.meter.Charge(bytes)
}

// Release gives back all that was charged.
func (a *Account) Release() {
	a.meter.Refund(a.used)
	a.used = 0
}
