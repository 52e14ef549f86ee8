package simfs

import (
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
)

// Clone returns the file system as the next process would find it if this one
// were killed now: with no locks, and with what is unsynced still unsynced.
func (f *FS) Clone() *FS {
	f.mu.Lock()
	defer f.mu.Unlock()
	copies := map[*node]*node{}
	copyOf := func(n *node) *node {
		if copies[n] == nil {
			n.private = false
			copies[n] = &node{dir: n.dir, data: slices.Clone(n.data), durable: n.durable, pending: slices.Clone(n.pending)}
		}
		return copies[n]
	}
	clone := New()
	for path, n := range f.now {
		clone.now[path] = copyOf(n)
	}
	for path, n := range f.durable {
		clone.durable[path] = copyOf(n)
	}
	for _, l := range f.pending {
		clone.pending = append(clone.pending, link{l.from, l.to, copyOf(l.node)})
	}
	return clone
}

// Crash returns one of the states that a power cut now could leave. What was
// synced stays. Each unsynced change to a folder is kept or dropped, and each
// unsynced write is kept, dropped or torn, and they land in any order.
func (f *FS) Crash(rng *rand.Rand) *FS {
	f.mu.Lock()
	defer f.mu.Unlock()
	keep := []float64{0, 0.3, 0.7, 0.95, 1}[rng.IntN(5)]
	names := maps.Clone(f.durable)
	for _, l := range f.pending {
		if rng.Float64() < keep {
			l.apply(names)
		}
	}
	after := New()
	for _, path := range slices.Sorted(maps.Keys(names)) {
		if after.now[filepath.Dir(path)] == nil {
			continue // its folder was lost
		}
		n := &node{dir: names[path].dir, durable: names[path].crash(rng, keep)}
		n.data = slices.Clone(n.durable)
		after.now[path], after.durable[path] = n, n
	}
	return after
}

func (n *node) crash(rng *rand.Rand, keep float64) []byte {
	if len(n.pending) == 0 {
		n.private = false
		return n.durable
	}
	b := slices.Clone(n.durable)
	for _, i := range rng.Perm(len(n.pending)) {
		e := n.pending[i]
		switch {
		case rng.Float64() >= keep:
		case e.cut || rng.IntN(3) > 0:
			b = e.apply(b)
		default:
			b = e.tear(rng, b)
		}
	}
	return b
}

// tear lands some sectors of a write, cuts some short, and garbles some.
func (e edit) tear(rng *rand.Rand, b []byte) []byte {
	const sector = 512
	for at := 0; at < len(e.data); at += sector {
		part := e.data[at:min(at+sector, len(e.data))]
		switch rng.IntN(5) {
		case 0:
			continue
		case 1:
			part = part[:rng.IntN(len(part))]
		case 2:
			part = slices.Clone(part)
			part[rng.IntN(len(part))] ^= 0xFF
		}
		b = edit{at: e.at + int64(at), data: part}.apply(b)
	}
	return b
}
