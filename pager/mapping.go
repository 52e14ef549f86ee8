package pager

import "github.com/ostrichgo/ostrichgo/internal/vfs"

// mapping is shared by the transactions that began while it was the newest.
// Outgrowing it makes a new one and leaves theirs alone. DB.mu guards users.
type mapping struct {
	vfs.Mapping
	pages uint64
	users int
}

// acquireMapping returns a mapping of at least so many pages.
func (db *DB) acquireMapping(pages uint64) (*mapping, error) {
	if db.mapping == nil || db.mapping.pages < pages {
		const spare = 1024
		roomy := 2*pages + spare
		m, err := db.file.Map(int64(roomy) * PageSize)
		if err != nil {
			return nil, err
		}
		old := db.mapping
		db.mapping = &mapping{Mapping: m, pages: roomy, users: 1}
		if err := old.release(); err != nil {
			return nil, err
		}
	}
	db.mapping.users++
	return db.mapping, nil
}

func (m *mapping) release() error {
	if m == nil {
		return nil
	}
	if m.users--; m.users > 0 {
		return nil
	}
	return m.Close()
}
