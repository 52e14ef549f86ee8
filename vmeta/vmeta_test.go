package vmeta_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ostrichgo/ostrichgo/vmeta"
)

func Example() {
	// A triple is deleted in version 2, restored in 5 and deleted again in 6.
	deletion := vmeta.Intervals{Bounds: []uint32{2, 5, 6}}
	fmt.Println(deletion.Holds(4), deletion.Holds(5), deletion.Holds(1000))
	fmt.Printf("% x\n", deletion.Append(nil, 0))
	// Output:
	// true false true
	// 06 02 03 01
}

// Figure 5 of the paper: at version 3, S?? and ?P? both grow by 2.
func TestFigure5(t *testing.T) {
	u := vmeta.Diff(3, vmeta.Vector{0, 0, 4, 0, 6, 0, 8}, vmeta.Vector{0, 0, 6, 0, 8, 0, 8})
	const plusTwo = 4
	b := u.Append(nil, 0)
	if diff := cmp.Diff([]byte{3, 0x14, plusTwo, plusTwo}, b); diff != "" {
		t.Fatal(diff)
	}
	var back vmeta.Update
	if n, err := back.Decode(b, 0); err != nil || n != len(b) || back != u {
		t.Fatalf("decoded %+v in %d bytes, %v", back, n, err)
	}
	for cut := range b {
		if _, err := back.Decode(b[:cut], 0); !errors.Is(err, vmeta.ErrMalformed) {
			t.Errorf("cut at %d: %v", cut, err)
		}
	}
}

func TestIntervals(t *testing.T) {
	for _, local := range []bool{false, true} {
		iv := vmeta.Intervals{Bounds: []uint32{12, 15, 400}, Local: local}
		made, reverted := map[uint32]uint32{12: 15, 400: vmeta.Forever}, map[uint32]uint32{15: 400}
		if local {
			made, reverted = reverted, made
		}
		if !maps.Equal(maps.Collect(iv.Versions()), made) || !maps.Equal(maps.Collect(iv.LocalChanges()), reverted) {
			t.Errorf("local %v: wrong intervals", local)
		}
		for v, want := range map[uint32]bool{11: false, 12: true, 14: true, 15: false, 400: true, 9999: true} {
			if iv.Holds(v) != (want != local) {
				t.Errorf("local %v: Holds(%d) = %v", local, v, iv.Holds(v))
			}
		}
		b := iv.Append(nil, 10)
		var back vmeta.Intervals
		if n, err := back.Decode(b, 10); err != nil || n != len(b) || !cmp.Equal(iv, back) {
			t.Errorf("decoded %+v in %d bytes, %v", back, n, err)
		}
		for cut := range b {
			if _, err := back.Decode(b[:cut], 10); !errors.Is(err, vmeta.ErrMalformed) {
				t.Errorf("cut at %d: %v", cut, err)
			}
		}
	}
}

func TestChunksAnswerEveryVersion(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	const base, end = 5, 400
	var updates []vmeta.Update
	var vectors [end]vmeta.Vector
	var masks [end]vmeta.Mask
	for v := uint32(base + 1); v < end; v++ {
		vectors[v] = vectors[v-1]
		if rng.IntN(3) > 0 {
			vectors[v][rng.IntN(vmeta.Width)] += rng.Int64N(400) - 200
			vectors[v][rng.IntN(vmeta.Width)]++
			u := vmeta.Diff(v, vectors[v-1], vectors[v])
			updates, masks[v] = append(updates, u), u.Mask
		}
	}
	v, chunks := uint32(base), 0
	for last, chunk := range vmeta.Chunks(base, updates) {
		for chunks++; v <= last && v < end; v++ {
			if got, err := chunk.At(v); err != nil || got != vectors[v] {
				t.Fatalf("At(%d) = %v, %v; want %v", v, got, err, vectors[v])
			}
			if got, err := chunk.Changed(v-1, v); err != nil || got != masks[v] {
				t.Fatalf("Changed at %d = %x, %v; want %x", v, got, err, masks[v])
			}
		}
	}
	if want := len(slices.Collect(slices.Chunk(updates, vmeta.ChunkUpdates))); v != end || chunks != want {
		t.Errorf("%d chunks answered up to %d; want %d up to %d", chunks, v, want, end)
	}
}
