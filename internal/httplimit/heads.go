package httplimit

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"sync/atomic"
	"time"
)

// GuardHeads makes requests with a long URL or long headers pass the gate, which no
// handler can do: net/http has read them whole by then. It wraps the server's
// Handler and sets its ConnContext and ConnState. The server must serve HTTP/1
// with Serve, on the listener returned. For TLS, give it a listener of package tls.
func (g *Gate) GuardHeads(server *http.Server, l net.Listener) net.Listener {
	type key struct{}
	server.ConnContext = func(ctx context.Context, c net.Conn) context.Context { return context.WithValue(ctx, key{}, c) }
	server.ConnState = func(c net.Conn, state http.ConnState) { c.(*conn).changeTo(state) }
	next := server.Handler
	server.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c := r.Context().Value(key{}).(*conn)
		if secure, ok := c.Conn.(*tls.Conn); ok { // which net/http cannot see
			r = r.WithContext(r.Context())
			r.TLS = new(secure.ConnectionState())
		}
		// The head is held for as long as the body takes, so that is watched too.
		if place := c.place; place != nil && r.ContentLength == 0 {
			_ = place.Arrived() // if it was too late, the next read says so
		} else if place != nil {
			r = r.WithContext(r.Context()) // a handler may only change a copy
			r.Body = watchedBody{r.Body, place}
		}
		next.ServeHTTP(w, r)
	})
	return listener{l, g}
}

type watchedBody struct {
	io.ReadCloser
	place *Place
}

func (b watchedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	if err != nil && b.place.Arrived() != nil {
		return n, ErrSlow
	}
	return n, err
}

type listener struct {
	net.Listener
	gate *Gate
}

func (l listener) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return &conn{Conn: c, gate: l.gate}, nil
}

// conn counts the bytes of each head. Only the goroutine that serves it changes
// its fields, and only while net/http is not reading in the background.
type conn struct {
	net.Conn
	gate     *Gate
	head     int  // bytes read of it
	handling bool // the head is complete
	place    *Place
	ended    atomic.Bool // nothing more is to be read
	refused  bool
}

func (c *conn) changeTo(state http.ConnState) {
	if state != http.StateActive && c.place != nil {
		c.place.Leave()
	}
	switch state {
	case http.StateActive:
		c.handling = true
	case http.StateIdle:
		c.head, c.handling, c.place = 0, false, nil
	default: // a read in the background may outlast the closing
	}
}

func (c *conn) Read(p []byte) (n int, err error) {
	if !c.handling && c.head >= Short && c.place == nil && !c.refused {
		if c.place, err = c.gate.Enter(context.Background(), c.interrupt); err != nil {
			c.refuse(http.StatusServiceUnavailable, err)
			c.drain()
		}
	}
	// To net/http, a timeout is the reason to close a connection without a word.
	if err = os.ErrDeadlineExceeded; !c.ended.Load() {
		n, err = c.Conn.Read(p)
	}
	if !c.handling {
		if c.head += n; c.ended.Load() && !c.refused {
			c.refuse(http.StatusRequestTimeout, ErrSlow)
		}
	}
	return n, err
}

func (c *conn) interrupt() error {
	c.ended.Store(true)
	return c.SetReadDeadline(time.Now())
}

const partingTime = time.Second

// refuse is the last that is sent. If that fails there is nobody to tell.
func (c *conn) refuse(status int, reason error) {
	c.ended.Store(true)
	c.refused = true
	_ = c.SetWriteDeadline(time.Now().Add(partingTime))
	_, _ = fmt.Fprintf(c.Conn, "HTTP/1.1 %d %s\r\nConnection: close\r\nRetry-After: 1\r\n"+
		"Content-Type: text/plain; charset=utf-8\r\nContent-Length: %d\r\n\r\n%v\n", status, http.StatusText(status), len(reason.Error())+1, reason)
	_ = c.CloseWrite()
}

// drain drops the rest of the request. Closing with that unread would reset the
// connection, and the client could lose the refusal.
func (c *conn) drain() {
	_ = c.SetReadDeadline(time.Now().Add(partingTime))
	_, _ = io.Copy(io.Discard, c.Conn)
}

// CloseWrite is what net/http uses, where there is one, to the same end as drain.
func (c *conn) CloseWrite() error {
	if half, ok := c.Conn.(interface{ CloseWrite() error }); ok {
		return half.CloseWrite()
	}
	return errors.ErrUnsupported
}
