package rdfcsa

import (
	"bytes"
	"cmp"
	"context"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/terms/symbols"
)

// Neither size may follow the budget, since both decide the bytes of the file.
const (
	sampleSize = 4 * symbols.SampleSize
	pieceSize  = 16 << 10
)

// dictionaryWriter holds the text of the records until symbols can be learnt from
// all of it. The text is in pieces, and an empty one ends a record.
type dictionaryWriter struct {
	pieces      *spill.Buffer
	count       uint32
	last, piece []byte
}

// assign is a stage.Assign that takes the terms.
func (w *dictionaryWriter) assign(term []byte, _ bool) (uint32, error) {
	middle := term
	if w.count%bucketLen != 0 {
		prefix := basics.CommonPrefix(w.last, term)
		suffix := basics.CommonSuffix(w.last[prefix:], term[prefix:])
		w.piece, middle = wire.AppendUints(w.piece, uint64(prefix), uint64(suffix)), term[prefix:len(term)-suffix]
	}
	for len(w.piece)+len(middle) > pieceSize {
		n := max(pieceSize-len(w.piece), 0)
		w.pieces.PutBytes(append(w.piece, middle[:n]...))
		w.piece, middle = w.piece[:0], middle[n:]
	}
	w.piece, w.last = append(append(w.piece, middle...), 0), append(w.last[:0], term...)
	if w.count++; w.count%bucketLen == 0 {
		w.endRecord()
	}
	return w.count, w.pieces.Err()
}

func (w *dictionaryWriter) endRecord() {
	if len(w.piece) > 0 {
		w.pieces.PutBytes(w.piece)
		w.pieces.PutBytes(nil)
		w.piece = w.piece[:0]
	}
}

// train returns a table learnt from pieces that are spread evenly over the text.
func (w *dictionaryWriter) train() ([]byte, error) {
	var sample [][]byte
	var credit int64
	r := w.pieces.Reader()
	for r.More() {
		piece := r.Bytes()
		if credit >= 0 {
			sample, credit = append(sample, bytes.Clone(piece)), credit-int64(len(piece))*w.pieces.Len()
		}
		credit += int64(len(piece)) * sampleSize
	}
	return symbols.Train(sample), r.Err()
}

func (o *output) putDictionary(ctx context.Context, w *dictionaryWriter) error {
	defer w.pieces.Free()
	w.endRecord()
	stored, err := w.train()
	if err != nil {
		return err
	}
	table, _ := symbols.Parse(stored) // it takes all that Train gives
	encoder, buckets, r := symbols.NewEncoder(table), newRecords(o.space), w.pieces.Reader()
	var codes []uint16
	var packed []byte
	for ended := true; r.More() && ctx.Err() == nil; {
		if ended {
			buckets.begin()
		}
		piece := r.Bytes()
		codes = encoder.Encode(codes, piece)
		n := len(codes)
		if ended = len(piece) == 0; !ended {
			n -= n % 2 // only pairs end at a byte
		}
		packed = symbols.Pack(packed[:0], codes[:n])
		buckets.bytes.Put(packed)
		codes = append(codes[:0], codes[n:]...)
	}
	o.putRecords(buckets)
	part := o.space.Buffer()
	part.Put(stored)
	o.parts = append(o.parts, part)
	o.note(uint64(len(stored)))
	return cmp.Or(r.Err(), ctx.Err())
}
