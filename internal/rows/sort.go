package rows

import (
	"bytes"
	"math/bits"
	"slices"
)

// Sort sorts rows by key, keeping equal keys in their sequence. It uses and may
// grow scratch.
func Sort(rows []Row, scratch *[]Row) {
	const short = 48
	if len(rows) <= short {
		for i := 1; i < len(rows); i++ {
			r, j := rows[i], i
			for ; j > 0 && r.Less(rows[j-1].Key); j-- {
				rows[j] = rows[j-1]
			}
			rows[j] = r
		}
		return
	}
	columns := unsortedColumns(rows)
	if columns == 0 {
		return
	}
	var varying [4]uint32
	for _, r := range rows {
		varying[0] |= r.A ^ rows[0].A
		varying[1] |= r.B ^ rows[0].B
		varying[2] |= r.C ^ rows[0].C
		varying[3] |= r.D ^ rows[0].D
	}
	*scratch = slices.Grow((*scratch)[:0], len(rows))
	from, to := rows, (*scratch)[:len(rows)]
	widest := min(max(bits.Len(uint(len(rows)))-2, 6), maxDigit)
	for column := columns - 1; column >= 0; column-- {
		low, high := bits.TrailingZeros32(varying[column]), bits.Len32(varying[column])
		for passes := (high - low + widest - 1) / widest; passes > 0; passes-- {
			width := (high - low + passes - 1) / passes
			scatter(from, to, column, low, width)
			from, to, low = to, from, low+width
		}
	}
	if &from[0] != &rows[0] {
		copy(rows, from)
	}
}

// unsortedColumns returns how many leading columns a radix sort must visit.
// Rows rearranged from another order are often sorted by the others already.
func unsortedColumns(rows []Row) int {
	byAll, byB, byC, byD := true, true, true, true
	for i := 1; i < len(rows) && (byAll || byB || byC || byD); i++ {
		a, b := &rows[i-1], &rows[i]
		ascends := a.low() <= b.low()
		byAll = byAll && !b.Less(a.Key)
		byB = byB && (a.B < b.B || a.B == b.B && ascends)
		byC, byD = byC && ascends, byD && a.D <= b.D
		if !byAll && !byB && !byC && b.D == 0 && a.D == 0 {
			return 4 // of triples, whose D takes no pass
		}
	}
	switch {
	case byAll:
		return 0
	case byB:
		return 1
	case byC:
		return 2
	case byD:
		return 3
	}
	return 4
}

const maxDigit = 11

// scatter is one stable pass of the radix sort.
func scatter(from, to []Row, column, shift, width int) {
	var starts [1 << maxDigit]uint32
	columns := asFields(from)
	mask := uint32(1<<width-1) & (1<<maxDigit - 1)
	column, shift = column&3, shift&31
	for i := range columns {
		starts[columns[i][column]>>shift&mask]++
	}
	var total uint32
	for digit, n := range starts[:mask+1] {
		starts[digit], total = total, total+n
	}
	for i := range columns {
		digit := columns[i][column] >> shift & mask
		to[starts[digit]] = from[i]
		starts[digit]++
	}
}

// SortTexts sorts rows by the texts that their marks stand for, sixteen bytes at a time.
// Equal texts keep their sequence. No text may be another followed by zeros. It
// overwrites the keys, and uses scratch as Sort does.
func SortTexts(all []Row, text func(mark uint32) []byte, scratch *[]Row) {
	type group struct {
		rows  []Row
		depth int // their texts agree up to here
	}
	for todo := []group{{all, 0}}; len(todo) > 0; {
		g := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if len(g.rows) <= 12 {
			slices.SortStableFunc(g.rows, func(a, b Row) int { return bytes.Compare(text(a.Mark), text(b.Mark)) })
			continue
		}
		for i := range g.rows {
			var window [QuadSize]byte
			if t := text(g.rows[i].Mark); len(t) > g.depth {
				copy(window[:], t[g.depth:])
			}
			g.rows[i].Key = KeyOf(window[:])
		}
		Sort(g.rows, scratch)
		for rest := g.rows; len(rest) > 0; {
			n := GroupLen(rest)
			if n > 1 && len(text(rest[0].Mark)) >= g.depth+QuadSize {
				todo = append(todo, group{rest[:n], g.depth + QuadSize})
			}
			rest = rest[n:]
		}
	}
}
