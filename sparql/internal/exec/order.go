package exec

import (
	"encoding/binary"

	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
	"github.com/ostrichgo/ostrichgo/sparql/internal/temp"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// ordering is ORDER BY. The value of a record is the summary of the first key, and the row.
type ordering struct {
	*Run
	keys        []plan.Ordering
	width       int
	sorter      *temp.Sorter
	key, record []byte
}

// ordered sorts rows by the columns after the first so many, and gives those first ones.
// If wanted is not negative, only so many rows matter.
func (r *Run) ordered(rows producer, width int, keys []plan.Ordering, wanted int64) producer {
	o := &ordering{Run: r, keys: keys, width: width}
	r.buffers += width
	return func(use consumer) bool {
		o.sorter = r.disk.Sorter(wanted)
		defer o.sorter.Free()
		return rows(o.add) && r.build(width, use, func(b *builder) bool {
			return o.sorter.Each(func(record []byte) bool { return b.addRecord(record[8:]) })
		})
	}
}

func (o *ordering) add(columns [][]cell, n int) bool {
	first := columns[o.width][:n]
	if o.sorter.Worst() != nil {
		o.fetchSummaries(first)
	}
	// Where the first key of few rows is enough to tell, the terms are not worth fetching.
	if worst := o.sorter.Worst(); worst == nil || value.Summary(binary.LittleEndian.Uint64(worst)).Vague() {
		for _, column := range columns[o.width:] {
			o.fetchTerms(column[:n])
		}
	}
	for row := 0; row < n && o.Tick(); row++ {
		if !o.hopeless(first[row]) {
			o.addRow(columns, row)
		}
	}
	return o.Err() == nil
}

// hopeless reports whether a row with this first key is known to come too late.
func (o *ordering) hopeless(first cell) bool {
	record := o.sorter.Worst()
	if record == nil {
		return false
	}
	worst, s := value.Summary(binary.LittleEndian.Uint64(record)), o.summary(first)
	if s.Opaque() {
		return false
	} else if o.keys[0].Descending {
		return s.Before(worst)
	}
	return worst.Before(s)
}

func (o *ordering) addRow(columns [][]cell, row int) {
	o.key = o.key[:0]
	var first value.Summary
	for i, key := range o.keys {
		t := o.term(columns[o.width+i][row])
		if len(t) > small && !o.Allow(2*(len(o.key)+len(t))) || !o.Check(value.CheckRange(t)) {
			return
		}
		if o.key = value.AppendSortKey(o.key, t, key.Descending); i == 0 && o.sorter.Bounded() {
			first = value.SummaryOf(t)
		}
	}
	if o.record = o.appendRecord(binary.LittleEndian.AppendUint64(o.record[:0], uint64(first)), columns[:o.width], row); o.Err() == nil {
		o.sorter.Add(o.key, o.record)
	}
}
