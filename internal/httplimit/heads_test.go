package httplimit_test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ostrichgo/ostrichgo/internal/httplimit"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

// site is a server with one place, on pipes, so that its clock can be simulated.
type site struct {
	*testing.T
	conns  chan net.Conn
	finish chan struct{} // lets the requests for /hold end
}

const wait = 2 * time.Second

func (s site) Accept() (net.Conn, error) {
	if c, ok := <-s.conns; ok {
		return c, nil
	}
	return nil, net.ErrClosed
}

func (s site) Close() error { close(s.conns); return nil }
func (site) Addr() net.Addr { return new(net.UnixAddr) }

func (s site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if errors.Is(err, httplimit.ErrSlow) {
		w.WriteHeader(http.StatusRequestTimeout)
	} else if r.URL.Path == "/hold" {
		<-s.finish
	}
	fmt.Fprint(w, len(r.URL.RawQuery), len(body))
}

func withSite(t *testing.T, test func(site)) {
	synctest.Test(t, func(t *testing.T) {
		s := site{t, make(chan net.Conn), make(chan struct{})}
		server := &http.Server{Handler: s}
		l := httplimit.NewGate(1, wait).GuardHeads(server, s)
		go func() { _ = server.Serve(l) }()
		defer time.Sleep(wait) // net/http lingers over some connections
		defer server.Close()
		test(s)
	})
}

type client struct {
	site
	conn net.Conn
}

func (s site) dial() client {
	near, far := net.Pipe()
	s.conns <- far
	return client{s, near}
}

// send reports whether the server takes all of the text without waiting.
func (c client) send(text string) bool {
	sent := make(chan struct{}, 1)
	go func() {
		_, _ = io.WriteString(c.conn, text)
		sent <- struct{}{}
	}()
	synctest.Wait()
	return len(sent) > 0
}

func (c client) expect(status int, body string) {
	c.Helper()
	response, err := http.ReadResponse(bufio.NewReader(c.conn), nil)
	must.OK(c, err)
	defer response.Body.Close()
	must.Equal(c, fmt.Sprint(response.StatusCode, " ", string(must.Get(io.ReadAll(response.Body))(c))), fmt.Sprint(status, " ", body))
}

const end = " HTTP/1.1\r\nHost: a\r\n\r\n"

var long = strings.Repeat("x", 100_000)

func TestLongHeadsWaitUnreadAndShortOnesPass(t *testing.T) {
	withSite(t, func(s site) {
		holder, waiter, short := s.dial(), s.dial(), s.dial()
		must.Equal(t, holder.send("GET /hold?"+long+end), true)
		must.Equal(t, waiter.send("GET /?"+long+end), false)
		// Neither bodies nor earlier requests count towards a head.
		for range 3 {
			must.Equal(t, short.send("POST /?"+long[:9000]+" HTTP/1.1\r\nHost: a\r\nContent-Length: 100000\r\n\r\n"+long), true)
			short.expect(200, "9000 100000")
		}
		waiter.expect(503, httplimit.ErrBusy.Error()+"\n")
		close(s.finish)
		holder.expect(200, "100000 0")

		// The place is free although its last connection is still open.
		must.Equal(t, short.send("GET /?"+long+end), true)
		short.expect(200, "100000 0")
	})
}

func TestSlowRequestsYield(t *testing.T) {
	for unfinished, answer := range map[string]string{
		"GET /?" + long:                     httplimit.ErrSlow.Error() + "\n",
		"GET / HTTP/1.1\r\nCookie: " + long: httplimit.ErrSlow.Error() + "\n",
		"POST /?" + long + " HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\n": "100000 0",
	} {
		withSite(t, func(s site) {
			slow, waiter := s.dial(), s.dial()
			slow.send(unfinished)
			waiter.send("GET /?" + long + end)
			slow.expect(408, answer)
			must.OK(t, slow.conn.Close())
			waiter.expect(200, "100000 0")
		})
	}
}

func TestASlowRequestStaysWhileNoneWaits(t *testing.T) {
	withSite(t, func(s site) {
		slow := s.dial()
		slow.send("GET /?" + long)
		time.Sleep(10 * wait)
		slow.send(end)
		slow.expect(200, "100000 0")
	})
}
