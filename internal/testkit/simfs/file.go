package simfs

import (
	"errors"
	"io"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// node is a file or a folder. FS.mu guards it.
type node struct {
	dir     bool
	data    []byte
	durable []byte
	private bool // nothing else has durable, so it may change in place
	pending []edit
	writer  *file
	pins    map[pin]bool
}

type pin struct {
	by     *file
	commit uint64
}

// edit is a write at an offset, or a cut to that length.
type edit struct {
	at   int64
	data []byte
	cut  bool
}

func (e edit) apply(b []byte) []byte {
	if end := int(e.at) + len(e.data); end > len(b) {
		b = append(b, make([]byte, end-len(b))...)
	}
	if copy(b[e.at:], e.data); e.cut {
		return b[:e.at]
	}
	return b
}

func (n *node) edit(e edit) { n.data, n.pending = e.apply(n.data), append(n.pending, e) }

type file struct {
	fs   *FS
	node *node
	name string
}

// with runs use on the node, under the lock.
func (f *file) with(use func(n *node)) {
	f.fs.mu.Lock()
	defer f.fs.mu.Unlock()
	use(f.node)
}

func (f *file) Name() string { return f.name }

func (f *file) Size() (size int64, _ error) {
	f.with(func(n *node) { size = int64(len(n.data)) })
	return size, nil
}

func (f *file) Replaced() (replaced bool, _ error) {
	f.with(func(n *node) { replaced = f.fs.now[f.name] != n })
	return replaced, nil
}

func (f *file) ReadAt(b []byte, at int64) (read int, err error) {
	f.with(func(n *node) { read = copy(b, n.data[min(at, int64(len(n.data))):]) })
	if read < len(b) {
		err = io.EOF
	}
	return read, err
}

func (f *file) WriteAt(b []byte, at int64) (int, error) {
	err := f.fs.step(Write, f.name)
	if err != nil {
		b = b[:len(b)/2]
	}
	if len(b) > 0 {
		f.with(func(n *node) { n.edit(edit{at: at, data: slices.Clone(b)}) })
	}
	return len(b), err
}

func (f *file) Truncate(size int64) error {
	err := f.fs.step(Truncate, f.name)
	if err == nil {
		f.with(func(n *node) { n.edit(edit{at: size, cut: true}) })
	}
	return err
}

func (f *file) Punch(at, length int64) {
	if f.fs.step(Truncate, f.name) == nil {
		f.with(func(n *node) { n.edit(edit{at: at, data: make([]byte, length)}) })
	}
}

func (f *file) Sync() error {
	err := f.fs.step(Sync, f.name)
	if errors.Is(err, ErrSkip) {
		return nil
	}
	f.with(func(n *node) {
		if err == nil && len(n.pending) > 0 {
			if !n.private {
				n.durable, n.private = slices.Clone(n.durable), true
			}
			for _, e := range n.pending {
				n.durable = e.apply(n.durable)
			}
		}
		n.pending = nil
	})
	return err
}

func (f *file) Unlock() error {
	f.with(func(n *node) {
		if n.writer == f {
			n.writer = nil
		}
	})
	return nil
}

func (f *file) Close() error {
	f.with(func(n *node) {
		for p := range n.pins {
			if p.by == f {
				delete(n.pins, p)
			}
		}
	})
	return f.Unlock()
}

func (f *file) Lock() (err error) {
	f.with(func(n *node) {
		if n.writer != nil {
			err = errs.ErrLocked
		} else {
			n.writer = f
		}
	})
	return err
}

func (f *file) Pin(commit uint64) error {
	f.with(func(n *node) {
		if n.pins == nil {
			n.pins = map[pin]bool{}
		}
		n.pins[pin{f, commit}] = true
	})
	return nil
}

func (f *file) Unpin(commit uint64) { f.with(func(n *node) { delete(n.pins, pin{f, commit}) }) }

func (f *file) Pinned(from, to uint64) (pinned bool, _ error) {
	f.with(func(n *node) {
		for p := range n.pins {
			pinned = pinned || p.by != f && from <= p.commit && p.commit < to
		}
	})
	return pinned, nil
}

func (f *file) Map(int64) (vfs.Mapping, error)   { return mapping{f}, nil }
func (f *file) MapCopying() (vfs.Mapping, error) { return mapping{f}, nil }

type mapping struct{ file *file }

func (mapping) Direct() []byte { return nil }
func (mapping) Close() error   { return nil }

func (m mapping) Slice(at int64, length int) ([]byte, error) {
	b := make([]byte, length)
	if _, err := m.file.ReadAt(b, at); err != nil {
		return nil, errs.CorruptAt(m.file.name, at, "the file ends too early")
	}
	return b, nil
}
