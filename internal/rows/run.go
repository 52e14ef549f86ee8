package rows

import (
	"math"
	"slices"
)

// RunLen is the most keys in a run.
//
// A run is sorted keys: a byte with their number less one, and then a column for each
// of A, B and C. If any key has a D, the byte has 0x80 added, and a column of those
// follows. In a column of gaps, a key that agrees with the one before it in the
// earlier columns has its distance from that one, and not from the base.
const RunLen = 128

const hasD = 0x80

// AppendRun appends the run of the keys of 1 to RunLen sorted rows.
func AppendRun(dst []byte, rows []Row) []byte {
	var (
		values, distances, gaps Values
		follows                 [RunLen]bool // the key agrees with the one before so far
	)
	n, fields := len(rows), asFields(rows)
	columns := 3
	if dst = append(dst, byte(n-1)); slices.ContainsFunc(rows, func(r Row) bool { return r.D != 0 }) {
		columns, dst[len(dst)-1] = 4, byte(n-1)|hasD
	}
	for i := 1; i < n; i++ {
		follows[i] = true
	}
	for c := range columns {
		gapBase, followers := uint32(math.MaxUint32), 0
		for i := range fields {
			if values[i] = fields[i][c]; follows[i] {
				followers++
			} else {
				gapBase = min(gapBase, values[i])
			}
		}
		base := lower(distances[:n], values[:n])
		plain := choosePacking(distances[:n])
		for i, v := range values[:n] {
			from := gapBase
			if follows[i] {
				from = values[(i-1)&(RunLen-1)]
			}
			gaps[i], follows[i] = v-from, follows[i] && v == from
		}
		// Gaps are slower to read, so they must save a quarter of a bit a key.
		if plain.bits > 0 && followers > n/8 {
			if p := choosePacking(gaps[:n]); p.bits+n/4 < plain.bits {
				dst = p.append(dst, hasGaps, gapBase, gaps[:n])
				continue
			}
		}
		dst = plain.append(dst, 0, base, distances[:n])
	}
	return dst
}

// Run reads a run in place. It decodes a column when that is first needed.
type Run struct {
	Len     int
	quads   bool // it has the fourth column
	columns [4]Column
	decoded [4]bool
	values  [4]Values

	// The rows before found are below sought.
	sought Key
	found  int
}

// Parse points r at the run that b starts with, and returns the bytes after it.
func (r *Run) Parse(b []byte) (rest []byte, ok bool) {
	if r.Len, r.decoded, r.found = 0, [4]bool{}, 0; len(b) == 0 {
		return nil, false
	}
	n := int(b[0]&^hasD) + 1
	rest, r.quads = b[1:], b[0]&hasD != 0
	for c := range r.width() {
		if rest, ok = r.columns[c].Parse(rest, n); !ok {
			return nil, false
		}
	}
	r.Len = n
	return rest, true
}

func (r *Run) width() int {
	if r.quads {
		return 4
	}
	return 3
}

// Detach decodes all of r, which then no longer needs the bytes that it was parsed from.
func (r *Run) Detach() {
	for c := range r.width() {
		r.column(c)
	}
	r.columns = [4]Column{}
}

// Set makes r a run of n triples, whose columns the caller must fill.
func (r *Run) Set(n int) *[3]Values {
	r.Len, r.quads, r.decoded, r.found = n, false, [4]bool{true, true, true}, 0
	return (*[3]Values)(r.values[:])
}

func (r *Run) column(c int) *Values {
	if !r.decoded[c] {
		r.decode(c)
	}
	return &r.values[c]
}

func (r *Run) decode(c int) {
	column, values := &r.columns[c], r.values[c][:r.Len]
	if r.decoded[c] = true; !column.gaps {
		column.Decode(&r.values[c])
		return
	}
	column.decode(&r.values[c], 0)
	base, sum := column.base, column.base
	// Of the earlier columns, only those that vary can end a stretch of gaps.
	var earlier [3]*Values
	n := 0
	for i := range c {
		if !r.columns[i].constant() {
			earlier[n], n = r.column(i), n+1
		}
	}
	if n == 0 {
		for i, gap := range values {
			sum += gap
			values[i] = sum
		}
		return
	}
	a, b := earlier[0][:len(values)], earlier[n-1][:len(values)]
	lastA, lastB := a[0], b[0]
	if n == 3 {
		between := earlier[1][:len(values)]
		for i, gap := range values {
			if i > 0 && (a[i]^a[i-1])|(between[i]^between[i-1])|(b[i]^b[i-1]) != 0 {
				sum = base
			}
			sum += gap
			values[i] = sum
		}
		return
	}
	for i, gap := range values {
		if (a[i]^lastA)|(b[i]^lastB) != 0 {
			sum = base
		}
		sum += gap
		values[i], lastA, lastB = sum, a[i], b[i]
	}
}

func (r *Run) at(c, i int) uint32 {
	if r.decoded[c] {
		return r.values[c][i%RunLen]
	}
	return r.undecoded(c, i)
}

func (r *Run) undecoded(c, i int) uint32 {
	if column := &r.columns[c]; !column.gaps {
		return column.At(i)
	}
	return r.column(c)[i%RunLen]
}

// check panics for rows that the run does not have, as indexing a slice would.
func (r *Run) check(first, n int) {
	if first < 0 || first+n > r.Len {
		panic("rows: index out of range")
	}
}

// Key returns the key of row i.
func (r *Run) Key(i int) Key {
	r.check(i, 1)
	k := Key{A: r.at(0, i), B: r.at(1, i), C: r.at(2, i)}
	if r.quads {
		k.D = r.at(3, i)
	}
	return k
}

// First returns the A of row i.
func (r *Run) First(i int) uint32 {
	r.check(i, 1)
	return r.at(0, i)
}

// Search returns the first row from i on whose key is not below key, or Len. It is
// fastest for keys that ascend closely.
func (r *Run) Search(i int, key Key) int {
	const near = 8
	r.check(i, 0)
	at := 0
	if r.found > 0 && r.decoded[0] && !key.Less(r.sought) {
		at = r.found
		for end := min(at+near, r.Len); at < end && r.values[0][at%RunLen] < key.A; {
			at++
		}
	}
	if at == 0 || at < r.Len && r.values[0][at%RunLen] <= key.A {
		at = r.search(at, key)
	}
	r.sought, r.found = key, at
	return max(at, i)
}

func (r *Run) search(i int, key Key) int {
	end := r.Len
	if r.decoded[0] || r.columns[0].gaps {
		// Without branches, whose outcome nothing could predict.
		column, n := r.column(0), end-i
		if column[i&(RunLen-1)] >= key.A {
			n = 0
		}
		for ; n > 1; n -= n / 2 {
			i += n / 2 & int((int64(column[(i+n/2-1)&(RunLen-1)])-int64(key.A))>>63)
		}
		if i < end && column[i&(RunLen-1)] < key.A {
			i++
		}
		if i == end || column[i&(RunLen-1)] > key.A || key.B|key.C == 0 {
			return i
		}
		// Few keys have the same A, as a rule.
		if near := i + 8; near < end && column[near&(RunLen-1)] > key.A {
			end = near
		}
	}
	for i < end {
		mid := (i + end) / 2
		a := r.at(0, mid)
		less := a < key.A
		// The ends of a range need no later columns.
		if a == key.A && key.B|key.C != 0 {
			if less = key.B == math.MaxUint32; !less {
				b := r.at(1, mid)
				less = b < key.B || b == key.B && key.C != 0 && (key.C == math.MaxUint32 || r.endsBelow(mid, key))
			}
		}
		if less {
			i = mid + 1
		} else {
			end = mid
		}
	}
	return i
}

// endsBelow compares the C and the D of row i.
func (r *Run) endsBelow(i int, key Key) bool {
	c := r.at(2, i)
	return c < key.C || c == key.C && key.D != 0 && (!r.quads || r.at(3, i) < key.D)
}

// Few rows of a run are read faster one by one than by decoding whole columns.
const Few = 16

// Unpack fills dst with the rows from first on, marked Plus.
func (r *Run) Unpack(dst []Row, first int) {
	if r.check(first, len(dst)); len(dst) <= Few && !r.decoded[2] {
		for i := range dst {
			dst[i] = Row{r.Key(first + i), Plus}
		}
		return
	}
	a, b, c := r.column(0)[first:][:len(dst)], r.column(1)[first:][:len(dst)], r.column(2)[first:][:len(dst)]
	for i := range dst {
		dst[i] = Row{Key{a[i], b[i], c[i], 0}, Plus}
	}
	if r.quads {
		for i, d := range r.column(3)[first:][:len(dst)] {
			dst[i].D = d
		}
	}
}

// Gather gives each of some rows the key whose number it has in A.
func (r *Run) Gather(dst []Row) {
	if len(dst) <= Few && !r.decoded[2] {
		for i := range dst {
			dst[i].Key = r.Key(int(dst[i].A))
		}
		return
	}
	a, b, c := r.column(0), r.column(1), r.column(2)
	if r.quads {
		for i, d := 0, r.column(3); i < len(dst); i++ {
			n := dst[i].A % RunLen
			dst[i].Key = Key{a[n], b[n], c[n], d[n]}
		}
		return
	}
	for i := range dst {
		n := dst[i].A % RunLen
		dst[i].Key = Key{a[n], b[n], c[n], 0}
	}
}
