package rows

// Cache keeps what has been decoded of runs that are read again and again. A run is
// admitted when it comes a second time, so a long scan neither fills the cache nor pays
// for it. Values are never overwritten, and stay valid for whoever holds them. Its zero
// value is empty. It is for one goroutine at a time.
type Cache[T any] struct {
	slots  []cacheSlot[T]
	misses int
}

type cacheSlot[T any] struct {
	key, missed RunID
	value       *T
}

// RunID names a run. List must not be 0.
type RunID struct {
	List   uint64
	Number int64
}

const (
	cacheBits = 12
	// So many runs are read before there is a cache at all.
	cacheAfter = 32
)

func (c *Cache[T]) slot(id RunID) *cacheSlot[T] {
	return &c.slots[(id.List*0x9E3779B97F4A7C15>>(64-cacheBits)+uint64(id.Number))%(1<<cacheBits)]
}

// Get returns the value of a run. If it has none, it says whether to Put one.
func (c *Cache[T]) Get(id RunID) (value *T, wanted bool) {
	if c.slots == nil {
		if c.misses++; c.misses < cacheAfter {
			return nil, false
		}
		c.slots = make([]cacheSlot[T], 1<<cacheBits)
	}
	s := c.slot(id)
	if s.key == id {
		s.missed = RunID{} // so a run that is in use keeps its slot
		return s.value, false
	}
	wanted, s.missed = s.missed == id, id
	return nil, wanted
}

// Put keeps a value that Get wanted.
func (c *Cache[T]) Put(id RunID, value *T) { *c.slot(id) = cacheSlot[T]{key: id, value: value} }

// Clear empties the cache.
func (c *Cache[T]) Clear() { *c = Cache[T]{} }
