//go:build unix

package main_test

import (
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

func TestOutputToAnOpenDescriptor(t *testing.T) {
	shell := exampleShell(t)
	triples := shell("ostrichgo ingest a examples/countries/0.nt; ostrichgo query a")
	for _, output := range []string{"/dev/stdout >> all", "/dev/stderr 2>> all", "/dev/fd/7 7>> all", "link >> all"} {
		got := shell("echo old > all; ln -sf /dev/stdout link; ostrichgo export a --format ntriples -o " + output + "; cat all")
		must.Equal(t, got, "old\n"+triples)
	}
	got := shell("{ echo before; ostrichgo export a --format ntriples -o /dev/stdout; echo after; } > all; cat all")
	must.Equal(t, got, "before\n"+triples+"after\n")

	report := shell("ostrichgo stats a --report a.html; cat a.html")
	must.Equal(t, shell("echo old > all; ostrichgo stats a --report /dev/stdout >> all; cat all"), "old\n"+report)
	must.Equal(t, shell("ostrichgo freeze a link > frozen; test -L link; ostrichgo query frozen --count"), "3\n")
	must.Equal(t, shell("ostrichgo freeze a /dev/stdout | cat > piped; ostrichgo query piped --count"), "3\n")
}
