package bench

import (
	"sync"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/pager"
)

// counter is a file system that counts what decides speed on a hard disk. A page
// counts as read the first time that it is touched, as with a cache that starts
// empty. Nothing is read ahead.
type counter struct {
	vfs.OS
	mu                           sync.Mutex
	seen                         map[page]bool
	last                         page
	pages, jumps, written, syncs int64
}

type page struct {
	file   string
	number int64
}

// touch notes that pages are in the cache, and counts those that had to be read.
func (c *counter) touch(file string, offset int64, length int, read bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.seen == nil {
		c.seen = map[page]bool{}
	}
	for p := (page{file, offset / pager.PageSize}); p.number*pager.PageSize < offset+int64(length); p.number++ {
		if read && !c.seen[p] {
			if c.pages++; c.last != (page{file, p.number - 1}) {
				c.jumps++
			}
			c.last = p
		}
		c.seen[p] = true
	}
}

func (c *counter) add(total *int64, n int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	*total += int64(n)
}

// report gives the counts for each of so many operations, and the time of a
// modelled hard disk: 8 ms a jump or a sync, and 150 MB/s.
func (c *counter) report(b *testing.B, operations int) {
	n := float64(operations)
	b.ReportMetric(float64(c.pages)/n, "pages-read")
	b.ReportMetric(float64(c.jumps)/n, "nonsequential-reads")
	b.ReportMetric(float64(c.written)/n, "bytes-written")
	b.ReportMetric(float64(c.syncs)/n, "syncs")
	b.ReportMetric((8*float64(c.jumps+c.syncs)+float64(c.pages*pager.PageSize+c.written)/150e3)/n, "modelled-hdd-ms")
}

func (c *counter) SyncDir(dir string) error {
	c.add(&c.syncs, 1)
	return c.OS.SyncDir(dir)
}

func (c *counter) Open(path string, mode vfs.Mode) (vfs.File, error) {
	f, err := c.OS.Open(path, mode)
	if err != nil {
		return nil, err
	}
	return countedFile{f, c}, nil
}

type countedFile struct {
	vfs.File
	c *counter
}

func (f countedFile) ReadAt(b []byte, offset int64) (int, error) {
	f.c.touch(f.Name(), offset, len(b), true)
	return f.File.ReadAt(b, offset)
}

func (f countedFile) WriteAt(b []byte, offset int64) (int, error) {
	f.c.add(&f.c.written, len(b))
	f.c.touch(f.Name(), offset, len(b), false)
	return f.File.WriteAt(b, offset)
}

func (f countedFile) Sync() error {
	f.c.add(&f.c.syncs, 1)
	return f.File.Sync()
}

func (f countedFile) Map(size int64) (vfs.Mapping, error) {
	m, err := f.File.Map(size)
	if err != nil {
		return nil, err
	}
	return countedMapping{m, f.Name(), f.c}, nil
}

type countedMapping struct {
	vfs.Mapping
	name string
	c    *counter
}

func (countedMapping) Direct() []byte { return nil }

func (m countedMapping) Slice(offset int64, length int) ([]byte, error) {
	m.c.touch(m.name, offset, length, true)
	return m.Mapping.Slice(offset, length)
}
