package vsi_test

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/vsi"
)

func Example() {
	b := vsi.AppendUint(nil, 300)
	b = vsi.AppendInt(b, -2)
	u, n := vsi.Uint(b)
	i, _ := vsi.Int(b[n:])
	fmt.Printf("% x: %d %d\n", b, u, i)
	// Output: ac 02 03: 300 -2
}

func edges() []uint64 {
	values := []uint64{0, 247, 248, 249, math.MaxUint64}
	for shift := range 64 {
		values = append(values, 1<<shift-1, 1<<shift, 1<<shift+1)
	}
	return values
}

func TestRoundTrip(t *testing.T) {
	for _, v := range edges() {
		b := vsi.AppendUint(nil, v)
		if got, n := vsi.Uint(append(b, 0xff)); got != v || n != len(b) || n != vsi.UintLen(v) {
			t.Errorf("unsigned %d: got %d in %d bytes", v, got, n)
		}
		b = vsi.AppendKey(nil, v)
		if got, n := vsi.Key(append(b, 0xff)); got != v || n != len(b) {
			t.Errorf("key %d: got %d in %d bytes", v, got, n)
		}
		for _, s := range []int64{int64(v), -int64(v)} {
			b = vsi.AppendInt(nil, s)
			if got, n := vsi.Int(b); got != s || n != len(b) {
				t.Errorf("signed %d: got %d in %d bytes", s, got, n)
			}
		}
	}
}

func TestKeysSortAsNumbers(t *testing.T) {
	for _, a := range edges() {
		for _, b := range edges() {
			if got := bytes.Compare(vsi.AppendKey(nil, a), vsi.AppendKey(nil, b)); got != cmp.Compare(a, b) {
				t.Fatalf("keys of %d and %d compare as %d", a, b, got)
			}
		}
	}
}

func TestMalformed(t *testing.T) {
	nine := bytes.Repeat([]byte{0xff}, 9)
	for _, b := range [][]byte{nil, {0x80}, {0x80, 0}, slices.Concat(nine, []byte{2}), slices.Concat(nine, []byte{0x81, 1})} {
		if v, n := vsi.Uint(b); v != 0 || n != 0 {
			t.Errorf("Uint(% x) = %d, %d", b, v, n)
		}
	}
	for _, b := range [][]byte{nil, {248}, {248, 5}, {249, 0, 255}, {255, 1, 2}} {
		if v, n := vsi.Key(b); v != 0 || n != 0 {
			t.Errorf("Key(% x) = %d, %d", b, v, n)
		}
	}
}
