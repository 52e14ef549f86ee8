package cache

import (
	"encoding/binary"
	"math"
	"sync/atomic"
	"unsafe"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// Terms has terms and their summaries by ID, in pages that are made when first needed.
// It is safe for concurrent use. Its zero value keeps nothing.
type Terms struct {
	texts     []atomic.Pointer[[pageLen]atomic.Pointer[byte]] // each points at a length and the bytes
	summaries []atomic.Pointer[[pageLen]atomic.Uint64]
	size      atomic.Int64
}

const (
	pageLen  = 512
	pageSize = 8 * pageLen
	// Longest is the size of the longest term that is kept.
	Longest = math.MaxUint16
)

func newTerms(ids int) *Terms {
	pages := ids/pageLen + 1
	return &Terms{texts: make([]atomic.Pointer[[pageLen]atomic.Pointer[byte]], pages), summaries: make([]atomic.Pointer[[pageLen]atomic.Uint64], pages)}
}

// Size returns the bytes that t takes.
func (t *Terms) Size() int64 { return t.size.Load() + int64(16*len(t.texts)) }

// Keeps reports whether t has room for an ID.
func (t *Terms) Keeps(id uint32) bool { return int(id/pageLen) < len(t.texts) }

// Text returns the term of an ID, or "".
func (t *Terms) Text(id uint32) rdf.Term {
	if t.Keeps(id) {
		if page := t.texts[id/pageLen].Load(); page != nil {
			if at := unsafe.Pointer(page[id%pageLen].Load()); at != nil {
				return rdf.Term(unsafe.String((*byte)(unsafe.Add(at, 2)), binary.LittleEndian.Uint16((*[2]byte)(at)[:])))
			}
		}
	}
	return ""
}

// Summary returns the summary of an ID, or 0.
func (t *Terms) Summary(id uint32) value.Summary {
	if int(id/pageLen) < len(t.summaries) {
		if page := t.summaries[id/pageLen].Load(); page != nil {
			return value.Summary(page[id%pageLen].Load())
		}
	}
	return 0
}

func pageOf[T any](t *Terms, pages []atomic.Pointer[[pageLen]T], id uint32) *T {
	at := &pages[id/pageLen]
	if at.Load() == nil && at.CompareAndSwap(nil, new([pageLen]T)) {
		t.size.Add(pageSize)
	}
	return &at.Load()[id%pageLen]
}

// SetSummary keeps a summary.
func (t *Terms) SetSummary(id uint32, s value.Summary) {
	if t.Keeps(id) {
		pageOf(t, t.summaries, id).Store(uint64(s))
	}
}

// Room is the memory that one goroutine copies terms to. It is empty as its zero value.
type Room struct {
	free []byte
	size int
}

// SetText keeps a copy of a term, unless that is empty or too long.
func (t *Terms) SetText(room *Room, id uint32, term []byte) {
	const first, largest = 512, 64 << 10
	if !t.Keeps(id) || len(term) == 0 || len(term) > Longest {
		return
	}
	if 2+len(term) > len(room.free) {
		room.size = min(max(2*room.size, first), largest)
		room.free = make([]byte, max(room.size, 2+len(term)))
		t.size.Add(int64(len(room.free)))
	}
	binary.LittleEndian.PutUint16(room.free, uint16(len(term)))
	copy(room.free[2:], term)
	pageOf(t, t.texts, id).Store(&room.free[0])
	room.free = room.free[2+len(term):]
}
