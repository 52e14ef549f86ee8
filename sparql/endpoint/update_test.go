package endpoint_test

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/sparql/endpoint"
)

const increment = "DELETE { ex:c ex:n ?n } INSERT { ex:c ex:n ?next } WHERE { ex:c ex:n ?n BIND(?n + 1 AS ?next) }"

func TestUpdateIsOneVersionOrNone(t *testing.T) {
	d, file := newDesk(t, endpoint.Options{Log: func(err error) { t.Error(err) }}, inMemory(archive.Options{Dataset: true})), filepath.Join(t.TempDir(), "own.nt")
	must.OK(t, os.WriteFile(file, []byte("<ex:s> <ex:p> <ex:o> .\n"), 0o666))
	d.expect(d.update("", "DELETE DATA { ex:c ex:n 0 }"), 200, `"version":-1,"changed":false`)
	d.expect(d.update("", "INSERT DATA { ex:c ex:n 0 } ;"+increment), 200, `{"branch":"main","version":0,"changed":true,"added":1,"deleted":0}`)
	for text, part := range map[string]string{
		"INSERT DATA { GRAPH <version:0> { ex:s ex:p 1 } }":              "version:0",
		"CLEAR GRAPH ex:missing":                                         "missing",
		"LOAD <file://" + filepath.ToSlash(file) + ">":                   "LOAD",
		"LOAD <" + d.url + "/store?default>":                             "LOAD",
		"INSERT { ?s ?p 1 } WHERE { SERVICE <" + d.url + "/sparql> {} }": "SERVICE",
		"INSERT DATA {": "update:1",
	} {
		d.expect(d.update("", increment+";"+text), 400, part)
	}
	silent := d.update("", "LOAD SILENT <file://"+filepath.ToSlash(file)+">")
	d.expect(silent, 200, `"version":0,"changed":false,"added":0,"deleted":0,"warnings":["`)
	d.expect(d.update("", increment+"; DELETE DATA { ex:c ex:n 2 } ; INSERT DATA { ex:c ex:n 1 }"), 200, `"version":0,"changed":false`)
	d.expect(d.update("", increment), 200, `"version":1,"changed":true,"added":1,"deleted":1`)
}

func TestUpdatesHaveTheLimitsOfQueries(t *testing.T) {
	const digits = "VALUES ?%c { 0 1 2 3 4 5 6 7 8 9 } "
	var endless string
	for _, name := range "abcdefghijk" {
		endless += fmt.Sprintf(digits, name)
	}
	slow := "INSERT { ex:s ex:p 1 } WHERE { " + endless + "FILTER(?a+?b+?c+?d+?e+?f+?g+?h+?i+?j+?k < 0) }"
	d := newDesk(t, endpoint.Options{Timeout: 200 * time.Millisecond}, inMemory(archive.Options{}))
	d.expect(d.update("", slow), 503, "time limit")
	d.elsewhere(func(*archive.Archive) error {
		r := d.update("", "INSERT DATA { ex:s ex:p 1 }")
		d.expect(r, 503, "nothing was committed")
		return nil
	})
	must.Equal(t, d.lines("default"), "")

	d = newDesk(t, endpoint.Options{Memory: 1 << 20}, inMemory(archive.Options{}))
	d.expect(d.update("", "INSERT { [] ex:p ?a } WHERE { "+endless+"}"), 503, "memory")
	ctx, leave := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer leave()
	left := d.send(ctx, http.MethodPost, "/update", "INSERT DATA { ex:s ex:p 2 } ;"+slow, "Content-Type", "application/sparql-update", "Authorization", "Bearer "+token)
	must.Fail(t, left.err, context.DeadlineExceeded)
	d.expect(d.update("", "INSERT DATA { ex:s ex:p 3 }"), 200, `"version":0,"changed":true,"added":1`)
}

func TestConcurrentWritesAreSerializable(t *testing.T) {
	d := newDesk(t, endpoint.Options{}, endpoint.WriteOptions{})
	d.expect(d.update("", "INSERT DATA { ex:c ex:n 0 }"), 200, "")
	const clients, rounds = 6, 10
	var all sync.WaitGroup
	for client := range clients {
		all.Go(func() {
			for done := 0; done < rounds && !t.Failed(); {
				if client%2 == 0 {
					d.expect(d.update("", increment), 200, `"changed":true`)
					done++
					continue
				}
				// The others count for themselves, and rely on If-Match.
				read := d.get(query("SELECT ?n { ex:c ex:n ?n }"), "Accept", "text/csv")
				n := strings.Fields(read.body)[1]
				r := d.update("", fmt.Sprintf("DELETE WHERE { ex:c ex:n ?n } ; INSERT { ex:c ex:n ?n } WHERE { BIND(%s + 1 AS ?n) }", n), "If-Match", read.header.Get("ETag"))
				if r.status != http.StatusPreconditionFailed {
					d.expect(r, 200, `"changed":true`)
					done++
				}
			}
		})
	}
	for range 3 {
		d.elsewhere(func(a *archive.Archive) error { return a.Compact(t.Context(), archive.CompactOptions{}) })
	}
	all.Wait()
	d.expect(d.get(query("SELECT (COUNT(*) AS ?agree) { GRAPH ?v { ex:c ex:n ?n } GRAPH archive:log { ?v archive:number ?n } }")), 200, fmt.Sprintf(`"%d"`, clients*rounds+1))
}

func TestWritesFollowAnArchiveThatIsReplaced(t *testing.T) {
	d, backup := newDesk(t, endpoint.Options{}, endpoint.WriteOptions{}), filepath.Join(t.TempDir(), "backup")
	d.expect(d.update("", "INSERT DATA { ex:c ex:n 0 }"), 200, "")
	d.elsewhere(func(a *archive.Archive) error {
		v := must.Get(a.View())(t)
		defer v.Close()
		return v.Backup(t.Context(), backup)
	})
	lost := d.update("", increment).header.Get("ETag")
	// The server may still hold the lock of the folder that is moved.
	must.OK(t, os.Rename(d.path, d.path+"-old"))
	gone := d.update("", increment)
	d.expect(gone, 500, "could not be written")
	must.Equal(t, strings.Contains(gone.body, d.path), false)
	must.OK(t, os.Rename(backup, d.path))
	d.expect(d.update("", increment), 200, `"version":1`)
	d.expect(d.update("", increment, "If-Match", lost), 412, "")
}
