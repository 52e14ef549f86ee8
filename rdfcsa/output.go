package rdfcsa

import (
	"cmp"
	"encoding/binary"
	"io"
	"math/bits"

	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
)

// output gathers parts, and what the summary says of them. A failure of the
// temporary file shows when they are written.
type output struct {
	space   *spill.Space
	parts   []*spill.Buffer
	summary []byte
	err     error
}

func (o *output) note(numbers ...uint64) { o.summary = wire.AppendUints(o.summary, numbers...) }

func (o *output) add(other *output) {
	o.parts, o.summary, o.err = append(o.parts, other.parts...), append(o.summary, other.summary...), cmp.Or(o.err, other.err)
}

func (o *output) size() (n int64) {
	for _, part := range o.parts {
		n += part.Len()
	}
	return n
}

// failure returns the first failure to hold a part.
func (o *output) failure() error {
	for _, part := range o.parts {
		o.err = cmp.Or(o.err, part.Err())
	}
	return o.err
}

func (o *output) free() {
	for _, part := range o.parts {
		part.Free()
	}
}

func (o *output) writeTo(w io.Writer) error {
	err := o.failure()
	for i := 0; i < len(o.parts) && err == nil; i++ {
		_, err = o.parts[i].WriteTo(w)
	}
	return err
}

// numberWriter gathers numbers until their width is known.
type numberWriter struct {
	buffer     *spill.Buffer
	count, all uint64
}

func newNumbers(space *spill.Space) *numberWriter { return &numberWriter{buffer: space.Buffer()} }

func (w *numberWriter) add(v uint64) {
	var b [8]byte
	binary.LittleEndian.PutUint64(b[:], v)
	w.buffer.Put(b[:])
	w.count, w.all = w.count+1, w.all|v
}

// drain passes use the numbers, and frees them.
func (w *numberWriter) drain(use func(uint64)) error {
	defer w.buffer.Free()
	r := w.buffer.Reader()
	for r.More() {
		use(binary.LittleEndian.Uint64(r.Take(8)))
	}
	return r.Err()
}

func (o *output) putArray(numbers *numberWriter) {
	const piece = 8 << 10
	var w bitWriter
	packed, width := o.space.Buffer(), bits.Len64(numbers.all|1)
	o.err = cmp.Or(o.err, numbers.drain(func(v uint64) {
		if w.put(v, width); w.size >= piece && w.size%8 == 0 {
			packed.Put(w.flush())
		}
	}))
	packed.Put(w.flush())
	packed.Put(make([]byte, padding))
	o.parts = append(o.parts, packed)
	o.note(numbers.count, uint64(width))
}

// recordWriter gathers records: call begin, then put bytes.
type recordWriter struct {
	bytes  *spill.Buffer
	starts *numberWriter
}

func newRecords(space *spill.Space) recordWriter {
	return recordWriter{space.Buffer(), newNumbers(space)}
}

func (w recordWriter) begin() { w.starts.add(uint64(w.bytes.Len())) }

func (w recordWriter) add(record []byte) {
	w.begin()
	w.bytes.Put(record)
}

func (o *output) putRecords(w recordWriter) {
	w.begin()
	o.parts = append(o.parts, w.bytes)
	o.note(uint64(w.bytes.Len()))
	o.putArray(w.starts)
}
