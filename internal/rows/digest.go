package rows

// Digest is equal for two collections of rows if they hold the same rows, in
// whatever sequence, and as good as never otherwise.
type Digest struct {
	Count int64
	Sum   uint64
}

// Add adds a row.
func (d *Digest) Add(k Key, mark uint32) { d.Merge(Digest{1, hashRow(k, mark)}) }

// Remove takes a row out again.
func (d *Digest) Remove(k Key, mark uint32) { d.Merge(Digest{-1, -hashRow(k, mark)}) }

func hashRow(k Key, mark uint32) uint64 {
	return scramble(scramble(scramble(k.high())^k.low()) ^ uint64(mark))
}

// Merge adds the rows of another digest.
func (d *Digest) Merge(other Digest) { d.Count, d.Sum = d.Count+other.Count, d.Sum+other.Sum }

func scramble(x uint64) uint64 {
	x = (x ^ x>>32) * 0xd6e8feb86659fd93
	x = (x ^ x>>32) * 0xd6e8feb86659fd93
	return x ^ x>>32
}
