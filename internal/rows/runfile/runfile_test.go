package runfile

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs/sealed"
)

const companion = "the bytes of an HDT file"

// written returns the index whose every order has these keys.
func written(t *testing.T, keys []rows.Key) []byte {
	var out bytes.Buffer
	must.Get(Write(t.Context(), &out, spill.New(simfs.New(), ".", 0), Options{Format: 2, HDT: sealed.FromBytes("hdt", []byte(companion))}, func(_ rows.Order, use func(rows.Stream) error) error {
		var list rows.Slice
		for _, k := range keys {
			list = append(list, rows.Row{Key: k})
		}
		return use(&list)
	}))(t)
	return out.Bytes()
}

func opened(t *testing.T, keys []rows.Key) *File {
	return must.Get(Open(sealed.FromBytes("index", written(t, keys))))(t)
}

// nth ascends with n.
func nth(n int) rows.Key {
	return rows.Key{A: uint32(n/490 + 1), B: uint32(n/7%70 + 1), C: uint32(n%7*1000 + 1)}
}

// odd returns the first n keys of odd number, so that there is a key in every gap.
func odd(n int) (keys []rows.Key) {
	for i := range n {
		keys = append(keys, nth(2*i+1))
	}
	return keys
}

func TestACursorAnswersAsASortedListDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var c Cursor
	for _, n := range []int{0, 1, rows.RunLen - 1, rows.RunLen, rows.RunLen + 1, 8 * rows.RunLen, 1500} {
		keys := odd(n)
		list := &opened(t, keys).Lists[n%rows.Orders]
		must.Equal(t, must.Get(list.Verify(t.Context(), rows.SPO))(t).Count, int64(n))
		c.Reset(list)
		for _, i := range rng.Perm(2*n + 1) {
			rank, _, err := c.Rank(nth(i))
			if has := must.Get(c.Contains(nth(i)))(t); err != nil || rank != int64(i/2) || has != (i%2 == 1) {
				t.Fatalf("key %d of %d: rank %d, present %v, error %v", i, 2*n, rank, has, err)
			}
		}
		for range 40 {
			from, to := rng.IntN(2*n+1), rng.IntN(2*n+1)
			want := keys[from/2 : max(from, to)/2]
			must.Equal(t, must.Get(c.Select(rows.Range{From: nth(from), To: nth(to)}))(t), int64(len(want)))
			skip := rng.IntN(len(want) + 2)
			next := must.Get(c.Skip(int64(skip)))(t)
			if want = want[min(skip, len(want)):]; len(want) > 0 {
				must.Equal(t, next, want[0])
			}
			must.OK(t, rows.EachRow(t.Context(), &c, func(r rows.Row) error {
				if len(want) == 0 || r != (rows.Row{Key: want[0], Mark: rows.Plus}) {
					return fmt.Errorf("keys %d to %d, less %d: unexpected %v", from, to, skip, r)
				}
				want = want[1:]
				return nil
			}))
			must.Equal(t, want, nil)
		}
	}
}

func TestVerifyRefusesARepeatedKey(t *testing.T) {
	for _, at := range []int{1, rows.RunLen, 299} {
		keys := odd(300)
		keys[at] = keys[at-1]
		_, err := opened(t, keys).Lists[rows.POS].Verify(t.Context(), rows.POS)
		must.Fail(t, err, errs.ErrCorrupt)
	}
}

func TestAnIndexGuardsItsHDTFile(t *testing.T) {
	f := opened(t, odd(3))
	read := func(content string) error {
		hdt := sealed.FromBytes("hdt", []byte(content))
		if err := f.Guard(hdt); err != nil {
			return err
		}
		return hdt.CopyTo(io.Discard)
	}
	must.OK(t, read(companion))
	for _, other := range []string{strings.ToUpper(companion), companion + ".", ""} {
		must.Fail(t, read(other), errs.ErrCorrupt)
	}
}
