package hdt

import (
	"math/bits"
	"sort"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/hdtfile"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// bitmaps finds positions in the file's own SPO order.
type bitmaps struct {
	layout *hdtfile.Layout
	y, z   lists
}

// lists is a bitmap that marks the last entry of each list in a sequence.
type lists struct {
	bitmap *hdtfile.Sequence
	before []int64 // set bits before each block of wordsPerBlock words
}

const wordsPerBlock = 8

func (f *File) countBits() (b *bitmaps, err error) {
	defer errs.Catch(errs.Arm(), &err)
	b = &bitmaps{f.layout, lists{bitmap: &f.layout.BitmapY}, lists{bitmap: &f.layout.BitmapZ}}
	subjects, _, _ := f.layout.Counts()
	if err := b.y.count(f.layout, subjects); err != nil {
		return nil, err
	}
	return b, b.z.count(f.layout, f.layout.Y.Len)
}

func (l *lists) count(layout *hdtfile.Layout, want int64) error {
	var ones int64
	for n := int64(0); n*64 < l.bitmap.Len; n++ {
		if n%wordsPerBlock == 0 {
			l.before = append(l.before, ones)
		}
		word, err := l.bitmap.Word(n)
		if err != nil {
			return err
		}
		ones += int64(bits.OnesCount64(word))
	}
	if ones != want {
		return layout.Region.Corrupt(l.bitmap.Offset(), "the bitmap marks the wrong number of lists")
	}
	return nil
}

// listAt returns the list, from 0, that a position lies in.
func (l *lists) listAt(position int64) (int64, error) {
	if position >= l.bitmap.Len {
		position = l.bitmap.Len - 1
	}
	ones := l.before[position/64/wordsPerBlock]
	for n := position / 64 &^ (wordsPerBlock - 1); n <= position/64; n++ {
		word, err := l.bitmap.Word(n)
		if err != nil {
			return 0, err
		}
		if n == position/64 {
			word &= 1<<(position%64) - 1
		}
		ones += int64(bits.OnesCount64(word))
	}
	return ones, nil
}

// start returns the first position of a list, or the end for one past the last.
func (l *lists) start(list int64) (int64, error) {
	if list == 0 {
		return 0, nil
	}
	block := sort.Search(len(l.before), func(i int) bool { return l.before[i] >= list }) - 1
	left := list - l.before[block]
	for n := int64(block) * wordsPerBlock; n*64 < l.bitmap.Len; n++ {
		word, err := l.bitmap.Word(n)
		if err != nil {
			return 0, err
		}
		if ones := int64(bits.OnesCount64(word)); ones < left {
			left -= ones
			continue
		}
		for ; left > 1; left-- {
			word &= word - 1
		}
		return n*64 + int64(bits.TrailingZeros64(word)) + 1, nil
	}
	return l.bitmap.Len, nil
}

// search returns the first position in a list whose value is not below want.
func (l *lists) search(values *hdtfile.Sequence, list int64, want uint32) (position int64, exact bool, err error) {
	low, err := l.start(list)
	if err != nil {
		return 0, false, err
	}
	high, err := l.start(list + 1)
	for err == nil && low < high {
		var v uint64
		mid := (low + high) / 2
		if v, err = values.At(mid); v < uint64(want) {
			low = mid + 1
		} else {
			high, exact = mid, v == uint64(want)
		}
	}
	return low, exact, err
}

// rank returns the number of triples below key.
func (b *bitmaps) rank(key rows.Key) (int64, error) {
	if subjects, _, _ := b.layout.Counts(); int64(key.A) > subjects {
		return b.layout.Z.Len, nil
	} else if key.A == 0 {
		return 0, nil
	}
	pair, exact, err := b.y.search(&b.layout.Y, int64(key.A)-1, key.B)
	if err != nil {
		return 0, err
	}
	if !exact {
		return b.z.start(pair)
	}
	position, _, err := b.z.search(&b.layout.Z, pair, key.C)
	return position, err
}

// search returns the triples of a range after the first offset, and the number in the range.
func (b *bitmaps) search(r rows.Range, offset int64) (rows.Stream, int64, error) {
	from, err := b.rank(r.From)
	if err != nil {
		return nil, 0, err
	}
	to, err := b.rank(r.To)
	if err != nil || offset >= to-from {
		return new(rows.Slice), max(to-from, 0), err
	}
	pair, err := b.z.listAt(from + offset)
	if err != nil {
		return nil, 0, err
	}
	subject, err := b.y.listAt(pair)
	return b.layout.TriplesFrom(uint64(subject)+1, pair, from+offset, to), to - from, err
}
