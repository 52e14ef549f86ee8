package exec

import (
	"encoding/binary"

	"github.com/ostrichgo/ostrichgo/rdf"
)

// A record is a row as bytes, for sorting and for the disk. Each cell is four bytes. A
// passing one is firstPassing plus the length of its term, and then that term.

func (r *Run) appendRecord(dst []byte, columns [][]cell, row int) []byte {
	for _, column := range columns {
		if c := column[row]; c < firstPassing {
			dst = binary.LittleEndian.AppendUint32(dst, c)
		} else if t := r.term(c); len(dst)+len(t) <= small || r.Allow(2*(len(dst)+len(t))) {
			dst = append(binary.LittleEndian.AppendUint32(dst, firstPassing+cell(len(t))), t...)
		}
	}
	return dst
}

// addRecord makes a row of a record.
func (b *builder) addRecord(record []byte) bool {
	for _, column := range b.columns {
		c := binary.LittleEndian.Uint32(record)
		if record = record[4:]; c >= firstPassing {
			c, record = b.pass(rdf.Term(record[:c-firstPassing])), record[c-firstPassing:]
		}
		column[b.n] = c
	}
	return b.add()
}
