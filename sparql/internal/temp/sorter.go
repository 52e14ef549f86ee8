package temp

import (
	"bytes"
	"cmp"
	"container/heap"
	"encoding/binary"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
)

// Sorter sorts records by their keys, as bytes. Equal keys keep their sequence, and no
// key may start with another.
type Sorter struct {
	disk    *Disk
	memory  meter.Account
	wanted  int64
	records []byte   // each is the length of its key, the key and a value
	starts  []uint32 // of the records, and then the end
	runs    []run
	worst   []byte

	order, scratch []rows.Row
}

// run is sorted records on disk, which have been merged so many times.
type run struct {
	*List
	merges int
}

const (
	// A sort in memory cannot be interrupted, and this keeps it brief.
	mostInMemory = 32 << 20
	// perRecord is the memory that a record needs beside its bytes.
	perRecord = 40
	// So many runs are merged at once.
	fanIn = 128
)

// Sorter returns an empty sorter. If wanted is not negative, only so many of the first records matter.
func (d *Disk) Sorter(wanted int64) *Sorter {
	return &Sorter{disk: d, memory: d.Account(), wanted: wanted, starts: []uint32{0}}
}

func split(record []byte) (key, value []byte) {
	end := 4 + binary.LittleEndian.Uint32(record)
	return record[4:end], record[end:]
}

func (s *Sorter) record(n uint32) []byte { return s.records[s.starts[n]:s.starts[n+1]] }

// Bounded reports whether only the first records matter.
func (s *Sorter) Bounded() bool { return s.wanted >= 0 }

// Worst returns the value of a record that has all the wanted ones at or before it, or nil.
func (s *Sorter) Worst() (value []byte) {
	if s.worst != nil {
		_, value = split(s.worst)
	}
	return value
}

// Add adds a record.
func (s *Sorter) Add(key, value []byte) bool {
	if s.worst != nil {
		if worst, _ := split(s.worst); bytes.Compare(key, worst) >= 0 {
			return true
		}
	}
	size := 4 + len(key) + len(value)
	if !s.memory.Charge(2*size + perRecord) {
		return false
	}
	s.records = append(append(binary.LittleEndian.AppendUint32(basics.Grow(s.records, size), uint32(len(key))), key...), value...)
	s.starts = append(basics.Grow(s.starts, 1), uint32(len(s.records)))
	switch n := int64(len(s.starts) - 1); {
	case s.wanted > 0 && n >= 2*s.wanted+64:
		s.dropUnwanted()
	case int64(s.memory.Used()) > min(s.disk.Limit()/4, 2*mostInMemory):
		return s.writeRun()
	}
	return true
}

func (s *Sorter) sort() []rows.Row {
	s.order = slices.Grow(s.order[:0], len(s.starts))[:len(s.starts)-1]
	for n := range s.order {
		s.order[n].Mark = uint32(n)
	}
	rows.SortTexts(s.order, func(n uint32) []byte {
		key, _ := split(s.record(n))
		return key
	}, &s.scratch)
	return s.order
}

func (s *Sorter) dropUnwanted() {
	var kept []byte
	starts := []uint32{0}
	for _, r := range s.sort()[:s.wanted] {
		kept = append(kept, s.record(r.Mark)...)
		starts = append(starts, uint32(len(kept)))
	}
	s.records, s.starts = append(s.records[:0], kept...), append(s.starts[:0], starts...)
	s.worst = append(s.worst[:0], s.record(uint32(s.wanted-1))...)
	s.memory.Release()
	s.memory.Charge(2*len(kept) + perRecord*len(starts))
}

func (s *Sorter) writeRun() bool {
	list := s.disk.List()
	for _, r := range s.sort() {
		if !list.Add(s.record(r.Mark)) {
			break
		}
	}
	s.records, s.starts, s.runs = s.records[:0], s.starts[:1], append(s.runs, run{List: list})
	s.memory.Release()
	for n := len(s.runs) - fanIn; n >= 0 && s.runs[n].merges == s.runs[len(s.runs)-1].merges; n = len(s.runs) - fanIn {
		merged := run{s.disk.List(), s.runs[n].merges + 1}
		merge(s.runs[n:], merged.Add)
		s.runs = append(s.runs[:n], merged)
	}
	return s.disk.OK()
}

// Each passes use the values in order, for as long as it wants more. It can be called once.
func (s *Sorter) Each(use func(value []byte) bool) bool {
	pass := func(record []byte) bool {
		_, value := split(record)
		return use(value)
	}
	if len(s.runs) == 0 {
		return !slices.ContainsFunc(s.sort(), func(r rows.Row) bool { return !pass(s.record(r.Mark)) })
	}
	ok := s.writeRun()
	s.records, s.starts, s.order, s.scratch = nil, nil, nil, nil
	return ok && merge(s.runs, pass) && s.disk.Err() == nil
}

// Free gives back all that s holds.
func (s *Sorter) Free() {
	for _, r := range s.runs {
		r.Free()
	}
	s.memory.Release()
	*s = Sorter{disk: s.disk, memory: s.memory, wanted: s.wanted, starts: []uint32{0}}
}

// head is where a merge stands in a run.
type head struct {
	record, key []byte
	run         int
}

type heads []*head

func (h heads) Len() int      { return len(h) }
func (h heads) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (heads) Push(any)        {}
func (h *heads) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}

func (h heads) Less(i, j int) bool {
	return cmp.Or(bytes.Compare(h[i].key, h[j].key), h[i].run-h[j].run) < 0
}

// merge passes use the records of some runs in order, and frees the runs.
func merge(runs []run, use func(record []byte) bool) (more bool) {
	advance := func(h *head) (ok bool) {
		if h.record, ok = runs[h.run].Next(); ok {
			h.key, _ = split(h.record)
		}
		return ok
	}
	var all heads
	for i := range runs {
		defer runs[i].Free()
		if h := (&head{run: i}); advance(h) {
			all = append(all, h)
		}
	}
	for heap.Init(&all); len(all) > 0; {
		if !use(all[0].record) {
			return false
		}
		if advance(all[0]) {
			heap.Fix(&all, 0)
		} else {
			heap.Pop(&all)
		}
	}
	return true
}
