package pager

import "fmt"

// Writer adds blocks to a write transaction. It lays them out one after another
// and writes many at once, so they can be read only after Flush. One goroutine
// may use it at a time; several Writers may run together.
type Writer struct {
	tx       *Tx
	buffer   []byte // the blocks that end where reserved starts
	reserved extent
	want     uint64 // pages to reserve next; it doubles, up to maxReserve
	open     bool
}

const (
	maxReserve = 256
	// A writer that wants more than this passes over smaller gaps.
	minStretch = 16
)

// NewWriter returns a Writer. Flush it before Commit, even after an error.
func (tx *Tx) NewWriter() *Writer { return &Writer{tx: tx} }

// Write adds a block with a copy of payload.
func (w *Writer) Write(payload []byte) (Ref, error) {
	if len(payload) > MaxPayload {
		return 0, fmt.Errorf("a block of %d bytes is %w of %d", len(payload), ErrLimit, MaxPayload)
	}
	tx, pages := w.tx, pagesFor(len(payload))
	if pages > w.reserved.count {
		if err := w.reserve(pages); err != nil {
			return 0, err
		}
	}
	var b block
	page := w.reserved.start
	w.buffer, b = appendBlock(w.buffer, page, tx.state.commit+1, payload)
	w.reserved = extent{page + pages, w.reserved.count - pages}
	tx.state.checked.Add(page)
	tx.mu.Lock()
	defer tx.mu.Unlock()
	tx.fresh[page] = written{pages, b.sum()}
	return b.ref(page), nil
}

// written is what a transaction keeps of a block that it wrote.
type written struct{ pages, sum uint64 }

func (w *Writer) reserve(need uint64) error {
	if err := w.Flush(); err != nil {
		return err
	}
	tx := w.tx
	if err := tx.Writable(); err != nil {
		return err
	}
	// What is left of a reservation becomes a gap, so a small file gets small ones, and fills its gaps.
	pages := tx.pages.Load()
	want := max(need, min(w.want, pages/64))
	w.want = min(2*want, maxReserve)
	tx.mu.Lock()
	defer tx.mu.Unlock()
	least := max(need, min(want, minStretch, pages/256))
	if tx.limit > 0 {
		least = need
	}
	e, ok := tx.free.take(least, want)
	if !ok {
		e = extent{tx.pages.Load(), want}
		if err := tx.grow(e.end()); err != nil {
			return err
		}
	}
	w.reserved, w.open = e, true
	tx.open++
	return nil
}

func (tx *Tx) grow(pages uint64) error {
	if pages > maxPages {
		return fmt.Errorf("%s is %w of %d pages", tx.db.path, ErrLimit, uint64(maxPages))
	}
	if pages > tx.mapping.Load().pages {
		tx.db.mu.Lock()
		defer tx.db.mu.Unlock()
		m, err := tx.db.acquireMapping(pages)
		if err != nil {
			return err
		}
		tx.held = append(tx.held, m)
		tx.mapping.Store(m)
	}
	tx.pages.Store(pages)
	return nil
}

// Flush writes out the blocks, which can then be read. If it fails, the
// transaction can no longer be committed. The Writer stays usable.
func (w *Writer) Flush() error {
	if !w.open {
		return nil
	}
	tx := w.tx
	if tx.mapping.Load() == nil {
		return ErrClosed
	}
	_, err := tx.db.file.WriteAt(w.buffer, int64(w.reserved.start)*PageSize-int64(len(w.buffer)))
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if w.reserved.count > 0 {
		tx.free.put(w.reserved)
	}
	w.buffer, w.reserved, w.open = w.buffer[:0], extent{}, false
	tx.open--
	if tx.err == nil {
		tx.err = err
	}
	return err
}

// Free gives up a block, which must not be read again in this transaction.
func (tx *Tx) Free(ref Ref) error {
	if err := tx.Writable(); err != nil {
		return err
	}
	b, err := tx.readBlock(ref, false)
	if err != nil {
		return err
	}
	e := extent{ref.page(), b.pages()}
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if _, fresh := tx.fresh[e.start]; fresh {
		delete(tx.fresh, e.start)
		tx.free.put(e) // no commit has ever named it
	} else {
		tx.freed = append(tx.freed, waiting{lifetime{min(b.born(), tx.state.commit), tx.state.commit + 1}, []extent{e}})
	}
	return nil
}
