package bench

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/histgen"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

// The buffers hold all the data, and no limit cuts a result short.
const virtuosoSettings = `[Database]
DatabaseFile = v.db
TransactionFile = v.trx
ErrorLogFile = v.log
LockFile = v.lck
xa_persistent_file = v.pxa
MaxCheckpointRemap = 200000
[TempDatabase]
DatabaseFile = temp.db
TransactionFile = temp.trx
[Parameters]
ServerPort = %s
DisableUnixSocket = 1
DirsAllowed = .
CaseMode = 2
NumberOfBuffers = 340000
MaxDirtyBuffers = 250000
MaxQueryMem = 2G
VectorSize = 1000
MaxVectorSize = 1000000
AdjustVectorSize = 0
ThreadsPerQuery = 2
AsyncQueueMaxThreads = 4
MaxSortedTopRows = 10000000
CheckpointInterval = 0
[HTTPServer]
ServerPort = %s
ServerThreads = 4
MaxKeepAlives = 10
KeepAliveTimeout = 100
[SPARQL]
ResultSetMaxRows = 10000000
MaxQueryExecutionTime = 0
MaxQueryCostEstimationTime = 0
`

func startVirtuoso(b *testing.B, dir string) (sql, address string, stop func()) {
	sql, address = freeAddress(b), freeAddress(b)
	must.OK(b, os.WriteFile(filepath.Join(dir, "virtuoso.ini"), fmt.Appendf(nil, virtuosoSettings, sql, address), 0o666))
	must.OK(b, os.RemoveAll(filepath.Join(dir, "v.lck")))
	return sql, address, startServer(b, address, dir, "virtuoso-t", "+foreground").stop
}

func runVirtuosoSQL(b *testing.B, dir, address, statement string) {
	if out := run(b, dir, "isql-vt", address, "dba", "dba", "errors=stdout", "exec="+statement).stdout; strings.Contains(out, "*** Error") {
		b.Fatal(out)
	}
}

// loadVirtuoso makes a database that has each version of an archive as a named graph.
func loadVirtuoso(b *testing.B, dir, path string) {
	must.OK(b, os.MkdirAll(dir, 0o777))
	sql, _, stop := startVirtuoso(b, dir)
	defer stop()
	do := func(statement string) { runVirtuosoSQL(b, dir, sql, statement) }
	v, file := openView(b, path), filepath.Join(dir, "version.nt")
	for version := range v.Len() {
		must.OK(b, v.ExportFile(b.Context(), version, file, archive.ExportOptions{}))
		do(fmt.Sprintf("log_enable(2); DB.DBA.TTLP_MT(file_open('version.nt'), '', 'version:%d', 0, 2, 2);", version))
	}
	must.OK(b, os.Remove(file))
	// Its own graphs would be among those of GRAPH ?v.
	do(`DELETE FROM DB.DBA.RDF_QUAD WHERE G IN (iri_to_id('http://www.w3.org/2002/07/owl#'), iri_to_id('http://www.w3.org/ns/ldp#')); checkpoint;`)
}

// fetch returns the results of a query as CSV, and how long they took.
func fetch(b *testing.B, address string, parameters url.Values) (body []byte, took time.Duration) {
	request := must.Get(http.NewRequestWithContext(b.Context(), http.MethodGet, "http://"+address+"/sparql?"+parameters.Encode(), nil))(b)
	request.Header.Set("Accept", "text/csv")
	request.Header.Set("Accept-Encoding", "identity")
	start := time.Now()
	response := must.Get(http.DefaultClient.Do(request))(b) //nolint:bodyclose // it is closed below
	defer response.Body.Close()
	body = must.Get(io.ReadAll(response.Body))(b)
	if took = time.Since(start); response.StatusCode != http.StatusOK {
		b.Fatalf("%s answers %d: %.500s", address, response.StatusCode, body)
	}
	return body, took
}

var number = regexp.MustCompile(`^-?[0-9]+\.[0-9]+$`)

// comparableRows leaves out the order of rows, and how a decimal or a dateTime is spelt.
func comparableRows(b *testing.B, body []byte) (rows []string) {
	for _, record := range must.Get(csv.NewReader(bytes.NewReader(body)).ReadAll())(b)[1:] {
		for i, field := range record {
			if number.MatchString(field) {
				record[i] = strconv.FormatFloat(must.Get(strconv.ParseFloat(field, 64))(b), 'g', 5, 64)
			} else if at, err := time.Parse(time.DateTime, field); err == nil {
				record[i] = at.Format("2006-01-02T15:04:05")
			}
		}
		rows = append(rows, strings.Join(record, "\t"))
	}
	slices.Sort(rows)
	return rows
}

// race is how many times faster than Virtuoso some queries were.
type race struct{ warm, first []float64 }

// BenchmarkVirtuoso asks `serve` and Virtuoso the same queries over HTTP, and compares the
// answers. Each query gets a new server of ours, whose first answer is timed apart. Then both
// answer in turns, three times on a kept connection and three on new ones, and the best counts.
func BenchmarkVirtuoso(b *testing.B) {
	if _, err := exec.LookPath("virtuoso-t"); err != nil {
		b.Skip("virtuoso-t is not on the PATH")
	}
	var races [2]race // on one version, and across
	for _, data := range []struct {
		name    string
		archive func(*testing.B) string
	}{
		{"million", func(b *testing.B) string { return generated(b, histgen.Million).ingest(b, archive.Options{}) }},
		{"bear-c", catalog},
		{"schemaorg", func(b *testing.B) string { return schemaOrg(b).ingest(b, archive.Options{}) }},
	} {
		b.Run(data.name, func(b *testing.B) {
			path := data.archive(b)
			_, theirs, stop := startVirtuoso(b, kept(b, "virtuoso-"+data.name, func(dir string) { loadVirtuoso(b, dir, path) }))
			defer stop()
			for _, q := range readQueries(b, data.name) {
				parameters, r := url.Values{"query": {q.text}}, &races[1]
				if !q.across {
					parameters["default-graph-uri"], r = []string{fmt.Sprint("version:", openView(b, path).Latest())}, &races[0]
				}
				b.Run(q.name, func(b *testing.B) { r.run(b, path, theirs, parameters) })
			}
		})
	}
	for i, r := range races {
		if len(r.warm) > 0 {
			fmt.Printf("%s: %d queries, %.1f times as fast as Virtuoso and at least %.2f; first answers %.1f and at least %.2f\n",
				[...]string{"one version", "across versions"}[i], len(r.warm), geometricMean(r.warm), slices.Min(r.warm), geometricMean(r.first), slices.Min(r.first))
		}
	}
}

func (r *race) run(b *testing.B, path, theirs string, parameters url.Values) {
	ours := freeAddress(b)
	defer startServer(b, ours, "", ostrichgo(b), "serve", path, "--listen", ours).stop()
	ourBody, first := fetch(b, ours, parameters)
	theirBody, theirFirst := fetch(b, theirs, parameters)
	got, want := comparableRows(b, ourBody), comparableRows(b, theirBody)
	if !slices.Equal(got, want) || len(got) == 0 {
		i := 0
		for i < min(len(got), len(want)) && got[i] == want[i] {
			i++
		}
		b.Fatalf("%d rows, and Virtuoso has %d; they part at %.200q and %.200q", len(got), len(want), got[i:min(i+1, len(got))], want[i:min(i+1, len(want))])
	}
	best := [2]time.Duration{first, theirFirst}
	for b.Loop() {
		for turn := range 6 {
			// On a connection that is kept, some answers of Virtuoso's wait 40 ms for an ACK.
			if turn >= 3 {
				http.DefaultClient.CloseIdleConnections()
			}
			for i, address := range [...]string{ours, theirs} {
				_, took := fetch(b, address, parameters)
				best[i] = min(best[i], took)
			}
		}
	}
	r.warm, r.first = append(r.warm, float64(best[1])/float64(best[0])), append(r.first, float64(best[1])/float64(first))
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(len(got)), "rows")
	b.ReportMetric(millis(first), "first-ms")
	b.ReportMetric(millis(best[0]), "warm-ms")
	b.ReportMetric(millis(best[1]), "virtuoso-ms")
	b.ReportMetric(millis(theirFirst), "virtuoso-first-ms")
	b.ReportMetric(r.warm[len(r.warm)-1], "ratio")
}
