package endpoint_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/endpoint"
)

func TestOnlyAmpersandsSeparate(t *testing.T) {
	s := newSite(t, endpoint.Options{})
	s.commit("2022-01-01", rdf.Triple{Subject: "ex:a;b=c", Predicate: "ex:p", Object: "ex:found"})
	const form = "query=SELECT+?o+{<ex:a;b=c>+<ex:p>+?o;?p+?o}&version=2"
	s.expect(s.get("/sparql?"+form), 200, "ex:found")
	s.expect(s.send(t.Context(), http.MethodPost, "/sparql", form, "Content-Type", "application/x-www-form-urlencoded"), 200, "ex:found")
	s.expect(s.get("/fragments?subject=ex:a;b=c"), 200, "<ex:a;b=c> <ex:p> <ex:found> .")
	s.expect(s.get("/sparql?query=ASK{};%zz"), 400, "malformed")
}

// upload is a request whose body has a start, and then waits for the test.
type upload struct {
	*httptest.ResponseRecorder
	body  io.Reader
	taken atomic.Int64 // bytes of it that the handler has read
	rest  *io.PipeWriter
	done  chan struct{}
}

func (u *upload) Read(p []byte) (int, error) {
	n, err := u.body.Read(p)
	u.taken.Add(int64(n))
	return n, err
}

func (u *upload) SetReadDeadline(at time.Time) error {
	if !at.After(time.Now()) {
		return u.rest.CloseWithError(io.ErrNoProgress)
	}
	return nil
}

func beginUpload(h http.Handler, method, start string) *upload {
	rest, more := io.Pipe()
	u := &upload{ResponseRecorder: httptest.NewRecorder(), body: io.MultiReader(strings.NewReader(start), rest), rest: more, done: make(chan struct{})}
	request := httptest.NewRequest(method, "/sparql", u)
	request.Header.Set("Content-Type", "application/sparql-query")
	go func() {
		defer close(u.done)
		h.ServeHTTP(u, request)
	}()
	synctest.Wait()
	return u
}

func (u *upload) finish() (status int) {
	_ = u.rest.Close()
	<-u.done
	return u.Code
}

// The clock here is simulated.
func TestUnfinishedUploads(t *testing.T) {
	a := must.Get(archive.Open(t.TempDir(), archive.Options{Create: true}))(t)
	defer a.Close()
	synctest.Test(t, func(t *testing.T) {
		h, long := endpoint.Handler(a, endpoint.Options{Concurrency: 2, Timeout: 100 * time.Second}), "ASK {}"+strings.Repeat(" ", 1<<19)
		var uploads []*upload
		held := 0
		for i := range 20 {
			if i == 2 {
				time.Sleep(time.Second)
			}
			u := beginUpload(h, http.MethodPost, long)
			uploads, held = append(uploads, u), held+int(u.taken.Load())
		}
		must.Equal(t, held, 2*len(long)+18*(16<<10+1))
		before := time.Now()
		must.Equal(t, beginUpload(h, http.MethodPost, "ASK {}").finish(), 200)
		must.Equal(t, time.Since(before), 0)

		// Two yield at 5 seconds and two at 10. Those still waiting give up at 11.
		// One more yields to the patient one, which then nobody hurries.
		time.Sleep(11 * time.Second)
		patient := beginUpload(h, http.MethodPost, long)
		time.Sleep(time.Minute)
		must.Equal(t, patient.finish(), 200)
		statuses := map[int]int{}
		for _, u := range uploads {
			statuses[u.finish()]++
		}
		must.Equal(t, statuses, map[int]int{408: 5, 503: 14, 200: 1})
	})
}

// Had it a slot, net/http would make it wait there for its body.
func TestGETIsNotWorkedOnBeforeItsBodyEnds(t *testing.T) {
	a := must.Get(archive.Open(t.TempDir(), archive.Options{Create: true}))(t)
	defer a.Close()
	synctest.Test(t, func(t *testing.T) {
		u := beginUpload(endpoint.Handler(a, endpoint.Options{}), http.MethodGet, "x")
		must.Equal(t, u.Body.String(), "")
		must.Equal(t, u.finish(), 200)
	})
}
