package archive

import (
	"runtime"
	"slices"
	"sync"
)

// pool keeps sessions, with the terms that they have decoded, until they are needed again.
type pool struct {
	mu   sync.Mutex
	idle []*session // the one used last is at the end
}

var (
	// mostIdle allows for a join's nested queries on every core.
	mostIdle = 16 + 4*runtime.NumCPU()
	// mostKept bounds the memory that an archive holds with no view open.
	mostKept = 2 + 2*runtime.NumCPU()
)

func (p *pool) get() (s *session) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if n := len(p.idle) - 1; n >= 0 {
		s, p.idle[n], p.idle = p.idle[n], nil, p.idle[:n]
	}
	return s
}

func (p *pool) put(most int, sessions ...*session) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, sessions...)
	p.idle = slices.Delete(p.idle, 0, max(len(p.idle)-most, 0))
}
