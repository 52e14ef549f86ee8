package basics

import (
	"sync"
	"sync/atomic"
)

const chunkBits = 1 << 13

type chunk [chunkBits / 64]atomic.Uint64

// Bitset is a set of page or block numbers that many goroutines can share. It is
// empty as its zero value, and allocates only for the parts in use. Its
// memory grows with its largest member, so
// bound the members by the size of the file.
type Bitset struct {
	chunks atomic.Pointer[[]atomic.Pointer[chunk]]
	grow   sync.Mutex
}

func (s *Bitset) chunk(i uint64) *chunk {
	if chunks := s.chunks.Load(); chunks != nil && i/chunkBits < uint64(len(*chunks)) {
		return (*chunks)[i/chunkBits].Load()
	}
	return nil
}

// Has reports whether i is in the set.
func (s *Bitset) Has(i uint64) bool {
	c := s.chunk(i)
	return c != nil && c[i%chunkBits/64].Load()>>(i%64)&1 == 1
}

// Add puts i in the set.
func (s *Bitset) Add(i uint64) {
	c := s.chunk(i)
	if c == nil {
		c = s.allocate(i / chunkBits)
	}
	c[i%chunkBits/64].Or(1 << (i % 64))
}

func (s *Bitset) allocate(n uint64) *chunk {
	s.grow.Lock()
	defer s.grow.Unlock()
	var chunks []atomic.Pointer[chunk]
	if p := s.chunks.Load(); p != nil {
		chunks = *p
	}
	if n >= uint64(len(chunks)) {
		larger := make([]atomic.Pointer[chunk], 2*n+1)
		for i := range chunks {
			larger[i].Store(chunks[i].Load())
		}
		chunks = larger
		s.chunks.Store(&larger)
	}
	if chunks[n].Load() == nil {
		chunks[n].Store(new(chunk))
	}
	return chunks[n].Load()
}
