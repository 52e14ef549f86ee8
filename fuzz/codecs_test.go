package fuzz

import (
	"bytes"
	"testing"

	"github.com/ostrichgo/ostrichgo/vmeta"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// Whatever decodes must encode to the same bytes.
func FuzzVSI(f *testing.F) {
	for _, v := range []uint64{0, 127, 128, 248, 1 << 40, 1<<64 - 1} {
		f.Add(vsi.AppendUint(nil, v))
		f.Add(vsi.AppendKey(nil, v))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		if v, n := vsi.Uint(b); n > 0 && !bytes.Equal(vsi.AppendUint(nil, v), b[:n]) {
			t.Errorf("unsigned %d", v)
		}
		if v, n := vsi.Int(b); n > 0 && !bytes.Equal(vsi.AppendInt(nil, v), b[:n]) {
			t.Errorf("signed %d", v)
		}
		if v, n := vsi.Key(b); n > 0 && !bytes.Equal(vsi.AppendKey(nil, v), b[:n]) {
			t.Errorf("key %d", v)
		}
	})
}

func FuzzVMeta(f *testing.F) {
	f.Add(vmeta.Intervals{Bounds: []uint32{4, 9, 300}, Local: true}.Append(nil, 3), uint32(3))
	for _, chunk := range vmeta.Chunks(1, []vmeta.Update{vmeta.Diff(3, vmeta.Vector{}, vmeta.Vector{0, 0, 2, 0, -200})}) {
		f.Add([]byte(chunk), uint32(3))
		f.Add([]byte(chunk[2:]), uint32(1))
	}
	f.Fuzz(func(t *testing.T, b []byte, version uint32) {
		var iv vmeta.Intervals
		if n, err := iv.Decode(b, version); err == nil {
			if !bytes.Equal(iv.Append(nil, version), b[:n]) {
				t.Errorf("intervals %+v", iv)
			}
			for from, to := range iv.Versions() {
				if !iv.Holds(from) || !iv.Holds(to-1) || to != vmeta.Forever && iv.Holds(to) {
					t.Errorf("%+v does not hold in just [%d, %d)", iv, from, to)
				}
			}
		}
		var u vmeta.Update
		if n, err := u.Decode(b, version); err == nil && !bytes.Equal(u.Append(nil, version), b[:n]) {
			t.Errorf("update %+v", u)
		}
		before, _ := vmeta.Chunk(b).At(version / 2)
		after, err := vmeta.Chunk(b).At(version)
		changed, _ := vmeta.Chunk(b).Changed(version/2, version)
		if err == nil && vmeta.Diff(0, before, after).Mask&^changed != 0 {
			t.Errorf("%v became %v, but only %x changed", before, after, changed)
		}
	})
}
