package bench

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

const (
	updateClients  = 8
	updateEntities = 10_000 // of ten triples each, one of them a counter
	updateGraph    = "urn:x:graph"
)

// smallUpdates has the n-th request of each kind, and a query that counts those that took effect.
var smallUpdates = []struct {
	name  string
	text  func(client, n int) string
	count string
}{
	{"insert-data", func(client, n int) string {
		return fmt.Sprintf(`INSERT DATA { GRAPH <%s> { <urn:x:new%d-%d> a <urn:x:New> ; <urn:x:label> "number %[3]d of %[2]d" ; <urn:x:p1> <urn:x:e%d> } }`, updateGraph, client, n, n%updateEntities)
	}, "SELECT (COUNT(*) AS ?n) FROM <" + updateGraph + "> { ?s a <urn:x:New> }"},
	// Each client has its own counters, since Virtuoso's default isolation does not serialize.
	{"delete-insert-where", func(client, n int) string {
		return fmt.Sprintf(`WITH <%s> DELETE { <urn:x:e%d> <urn:x:count> ?n } INSERT { <urn:x:e%[2]d> <urn:x:count> ?next } WHERE { <urn:x:e%[2]d> <urn:x:count> ?n BIND(?n + 1 AS ?next) }`,
			updateGraph, (n*37*updateClients+client)%updateEntities)
	}, "SELECT (SUM(?count) AS ?n) FROM <" + updateGraph + "> { ?s <urn:x:count> ?count }"},
}

// updated is a server, and how many updates each client has sent it.
type updated struct {
	address, route string
	sent           [updateClients]int
}

// rate has all clients send updates for a while, and returns how many were answered each second.
func (s *updated) rate(b *testing.B, text func(client, n int) string, keepAlive bool) float64 {
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: updateClients, DisableKeepAlives: !keepAlive, DisableCompression: true}, Timeout: time.Minute}
	defer client.CloseIdleConnections()
	var all sync.WaitGroup
	var failures [updateClients]error
	before, start := s.total(), time.Now()
	for c := range updateClients {
		all.Go(func() {
			for ; failures[c] == nil && time.Since(start) < 700*time.Millisecond; s.sent[c]++ {
				failures[c] = s.send(client, text(c, s.sent[c]))
			}
		})
	}
	all.Wait()
	must.OK(b, errors.Join(failures[:]...))
	return float64(s.total()-before) / time.Since(start).Seconds()
}

func (s *updated) total() (n int) {
	for _, sent := range s.sent {
		n += sent
	}
	return n
}

func (s *updated) send(client *http.Client, text string) error {
	request, err := http.NewRequest(http.MethodPost, "http://"+s.address+s.route, strings.NewReader(text))
	if err != nil {
		return err
	}
	if request.Header.Set("Content-Type", "application/sparql-update"); s.route == "/update" {
		request.Header.Set("Authorization", "Bearer bench")
	}
	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("%s answers %d: %.500s", s.address, response.StatusCode, body)
	}
	return err
}

// startForUpdates returns our server and Virtuoso with the same data, and what runs Virtuoso's SQL.
func startForUpdates(b *testing.B) (ours, theirs string, do func(statement string)) {
	dir := b.TempDir()
	var data bytes.Buffer
	for e := range updateEntities {
		fmt.Fprintf(&data, "<urn:x:e%d> <urn:x:count> 0 ; <urn:x:label> \"entity %[1]d\"", e)
		for p := range 8 {
			fmt.Fprintf(&data, " ; <urn:x:p%d> <urn:x:e%d>", p, (e*31+p*977)%updateEntities)
		}
		data.WriteString(" .\n")
	}
	ours, theirs, sql := freeAddress(b), freeAddress(b), freeAddress(b)
	// Each client gets a thread and a connection that is kept.
	settings := strings.NewReplacer("ServerThreads = 4", "ServerThreads = 20", "MaxKeepAlives = 10", "MaxKeepAlives = 40").Replace(virtuosoSettings)
	for name, content := range map[string][]byte{"data.ttl": data.Bytes(), "token": []byte("bench"), "virtuoso.ini": fmt.Appendf(nil, settings, sql, theirs)} {
		must.OK(b, os.WriteFile(filepath.Join(dir, name), content, 0o600))
	}
	run(b, dir, ostrichgo(b), "ingest", "archive", "--dataset", "--into", updateGraph, "data.ttl")
	b.Cleanup(startServer(b, ours, dir, ostrichgo(b), "serve", "archive", "--listen", ours, "--write", "--token-file", "token").stop)
	b.Cleanup(startServer(b, theirs, dir, "virtuoso-t", "+foreground").stop)
	do = func(statement string) { runVirtuosoSQL(b, dir, sql, statement) }
	do(`DB.DBA.TTLP_MT(file_open('data.ttl'), '', '` + updateGraph + `'); GRANT SPARQL_UPDATE TO "SPARQL"; DB.DBA.RDF_DEFAULT_USER_PERMS_SET('nobody', 7); checkpoint;`)
	return ours, theirs, do
}

// BenchmarkUpdates sends small updates from eight clients to `serve --write` and to Virtuoso, in
// turns, and reports the medians. Virtuoso runs with dbf_log_fsync, which syncs its log at each
// commit, and as by default without. Of kept and new connections, its better kind counts.
func BenchmarkUpdates(b *testing.B) {
	if _, err := exec.LookPath("virtuoso-t"); err != nil {
		b.Skip("virtuoso-t is not on the PATH")
	}
	ourAddress, theirAddress, do := startForUpdates(b)
	for _, kind := range smallUpdates {
		ours, theirs := &updated{address: ourAddress, route: "/update"}, &updated{address: theirAddress, route: "/sparql"}
		b.Run(kind.name, func(b *testing.B) {
			var rates [3][]float64
			for b.Loop() {
				for range 3 {
					rates[0] = append(rates[0], ours.rate(b, kind.text, true))
					for i, synced := range [...]int{1, 0} {
						do(fmt.Sprintf("__dbf_set('dbf_log_fsync', %d);", synced))
						rates[1+i] = append(rates[1+i], max(theirs.rate(b, kind.text, true), theirs.rate(b, kind.text, false)))
					}
				}
			}
			for _, s := range []*updated{ours, theirs} {
				body, _ := fetch(b, s.address, url.Values{"query": {kind.count}})
				must.Equal(b, comparableRows(b, body), []string{fmt.Sprint(s.total())})
			}
			median := func(i int) float64 { return slices.Sorted(slices.Values(rates[i]))[len(rates[i])/2] }
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(0), "updates/s")
			b.ReportMetric(median(1), "virtuoso-synced/s")
			b.ReportMetric(median(2), "virtuoso-unsynced/s")
			b.ReportMetric(median(0)/median(1), "ratio")
			b.ReportMetric(median(0)/median(2), "ratio-unsynced")
		})
	}
}
