//go:build unix

package main_test

import (
	"bufio"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/must"
)

func TestServeShowsNewVersionsAndShutsDown(t *testing.T) {
	path, countries := filepath.Join(t.TempDir(), "a"), filepath.Join(must.Root(t), "examples", "countries")
	run(t, "ingest", path, filepath.Join(countries, "0.nt"))
	server, _ := command(t, "serve", path, "--listen", "127.0.0.1:0")
	server.Stderr = nil
	messages := bufio.NewReader(must.Get(server.StderrPipe())(t))
	must.OK(t, server.Start())
	address := strings.Fields(must.Get(messages.ReadString('\n'))(t))[1]

	count := func() string {
		request := must.Get(http.NewRequestWithContext(t.Context(), http.MethodGet, address+"?query="+url.QueryEscape("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"), nil))(t)
		request.Header.Set("Accept", "text/csv")
		response, err := new(http.Client{Transport: &http.Transport{DisableKeepAlives: true}}).Do(request)
		must.OK(t, err)
		defer response.Body.Close()
		return string(must.Get(io.ReadAll(response.Body))(t))
	}
	must.Equal(t, count(), "n\r\n3\r\n")
	run(t, "ingest", path, filepath.Join(countries, "3.nt"))
	must.Equal(t, count(), "n\r\n5\r\n")

	must.OK(t, server.Process.Signal(os.Interrupt))
	must.Equal(t, string(must.Get(io.ReadAll(messages))(t)), "")
	must.OK(t, server.Wait())
}
