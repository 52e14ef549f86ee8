package endpoint

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/ostrichgo/ostrichgo/archive"
)

// WriteOptions says who may write to a Server, and how much.
type WriteOptions struct {
	// Token is what a write must send as "Authorization: Bearer". It is required, and
	// must be printable ASCII without spaces. Reading needs none.
	Token string
	// MaxBody is the most bytes that the body of a write may have: 32 MiB.
	MaxBody int64
	// Archive says how to open the archive. Its Branch is the one for requests that name
	// none. Write and Wait do not apply: a write waits for the lock for as long as it may take.
	Archive archive.Options
}

// Server is a Handler that also takes writes: at /update by the SPARQL 1.1 Protocol, and at
// /store by the Graph Store Protocol. Each is one version or none, and is answered once that
// is durable. It holds the writer's lock only while it is busy, and then in short turns,
// so other processes can commit too. It is safe for concurrent use.
type Server struct{ handler *handler }

// Open opens the archive in a folder, to serve it until Close.
func Open(path string, opts Options, write WriteOptions) (*Server, error) {
	guard, err := newGuard(write.Token)
	if err != nil {
		return nil, err
	}
	// What can never be written to is refused now, and not at the first request.
	open := write.Archive
	open.Write, open.Wait = true, 0
	if a, err := archive.Open(path, open); err == nil {
		if err := a.Close(); err != nil {
			return nil, err
		}
	} else if !errors.Is(err, archive.ErrLocked) {
		return nil, err
	}
	open.Write, open.Create = false, false
	reader, err := archive.Open(path, open)
	if err != nil {
		return nil, err
	}
	h := newHandler(reader, opts)
	h.guard, h.maxBody = guard, cmp.Or(max(write.MaxBody, 0), 32<<20)
	h.writer = startWriter(path, open, reader, h.log)
	return &Server{h}, nil
}

// ServeHTTP implements http.Handler.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.handler.ServeHTTP(w, r) }

// Close lets the writes that are under way end, and closes the archive. Later requests fail.
func (s *Server) Close() error {
	s.handler.writer.stop()
	return s.handler.archive.Close()
}
