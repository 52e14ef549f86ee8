package symbols

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

func TestAnyTextComesBackAndLikeTextsShrink(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var sample [][]byte
	for range 5000 {
		sample = append(sample, fmt.Appendf(nil, "http://example.org/%s/%x", []string{"people", "aaaaaaaaaaaaaaaa"}[rng.IntN(2)], rng.Uint32()))
	}
	for _, size := range []int{0, 1, 30, len(sample)} {
		table, ok := Parse(Train(sample[:size]))
		must.Equal(t, ok, true)
		encoder, noise := NewEncoder(table), make([]byte, 3000)
		for i := range noise {
			noise[i] = byte(rng.Uint32())
		}
		for _, text := range [][]byte{nil, {0}, {0, 0}, noise, sample[4999], bytes.Repeat([]byte("a"), 999)} {
			codes := encoder.Encode([]uint16{7}, text)
			packed := Pack(nil, codes)
			must.Equal(t, len(packed), Size(len(codes)))
			must.Equal(t, string(table.Decode([]byte("before"), packed, 1, len(codes), math.MaxInt)), "before"+string(text))
			if start := table.Decode(nil, packed, 1, len(codes), len(text)/2); len(start) < len(text)/2 || !bytes.HasPrefix(text, start) {
				t.Errorf("half of %q is %q", text, start)
			}
		}
		if got := Size(len(encoder.Encode(nil, sample[0]))); size == len(sample) && 3*got > len(sample[0]) {
			t.Errorf("%s takes %d bytes", sample[0], got)
		}
	}
}

func TestMalformedTablesAreRefused(t *testing.T) {
	for name, stored := range map[string][]byte{
		"cut":      {1, 2},
		"forward":  Pack(nil, []uint16{256, 1}),
		"too long": Pack(nil, []uint16{1, 1, 256, 256, 257, 257, 258, 258, 259, 259, 260, 1}),
		"too many": make([]byte, pairSize*mostCodes),
	} {
		if _, ok := Parse(stored); ok {
			t.Errorf("a table that is %s parses", name)
		}
	}
}
