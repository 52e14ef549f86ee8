package dataset

import (
	"sync"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/sparql/internal/cache"
)

// shared is what the queries of one commit have learnt.
type shared struct {
	cache cache.Cache

	mu        sync.Mutex
	estimates map[estimated]int64
	log       *logGraph
}

type estimated struct {
	graph   string
	pattern Triple
}

func sharedBy(view history.Direct) *shared { return basics.Attached[shared](view.Attachment()) }

// estimate remembers what work gives for a stored graph.
func (d *Data) estimate(g Graph, pattern Triple, work func() (int64, error)) (int64, error) {
	const mostKept = 1 << 12
	s, key := d.shared, estimated{g.Key(), pattern}
	s.mu.Lock()
	n, known := s.estimates[key]
	if s.mu.Unlock(); known || d.lacks(pattern) {
		return n, nil
	}
	n, err := work()
	if err != nil {
		return 0, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.estimates)%mostKept == 0 {
		s.estimates = map[estimated]int64{}
	}
	s.estimates[key] = n
	return n, nil
}
