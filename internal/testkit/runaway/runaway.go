// Package runaway generates SPARQL queries that would take all the time or the memory
// there is, each in another part of the engine. Those that read data need a few
// hundred triples at least.
package runaway

import (
	"fmt"
	"strings"
)

// Query is a query with a name.
type Query struct{ Name, Text string }

// each joins a format for the numbers below n.
func each(n int, format string) string {
	var b strings.Builder
	for i := range n {
		b.WriteString(strings.NewReplacer("#", fmt.Sprint(i), "§", fmt.Sprint(i+1)).Replace(format))
	}
	return b.String()
}

// doubled binds ?t to a text of 2^n times a seed.
func doubled(seed string, n int) string {
	return `BIND("` + seed + `" AS ?s0) ` + each(n, "BIND(CONCAT(?s#, ?s#) AS ?s§) ") + fmt.Sprint("BIND(?s", n, " AS ?t) ")
}

func nested(n int, before, inner, after string) string {
	return strings.Repeat(before, n) + inner + strings.Repeat(after, n)
}

// Queries returns them all.
func Queries() []Query {
	const product = "?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . "
	var (
		long    = "http://example.org/" + strings.Repeat("x", 200<<10)
		numbers = "{ " + each(2000, "# ") + "} "
		pairs   = "VALUES ?x " + numbers + "VALUES ?y " + numbers + "VALUES ?z " + numbers
	)
	onText := func(seed string, n int, expression string) string {
		return "SELECT (SUM(STRLEN(STR(" + expression + "))) AS ?n) { " + doubled(seed, n) + pairs + "}"
	}
	return []Query{
		{"replace", onText("a", 18, `REPLACE(CONCAT(?t, STR(?z)), "a*b|a", "")`)},
		{"replace-grows", onText("a", 20, `REPLACE(?t, "a", ?t)`)},
		{"many-regexes", "ASK { " + doubled("a", 14) + pairs + "FILTER(" + each(300, `REGEX(CONCAT(?t, STR(?z)), "(a{1,30}){1,30}[b-c]#") || `) + "false) }"},
		{"backtracking", onText("a", 10, `REGEX(CONCAT(?t, STR(?z)), "(a*)*\\1[bc]")`)},
		{"deep-backtracking", onText("ab", 20, `REGEX(CONCAT(?t, STR(?z)), "^(a|b)*\\1[xy]")`)},
		{"long-pattern", onText(`[\\w-[a]]`, 18, `REGEX("a", CONCAT(?t, STR(?z)))`)},
		{"many-groups", onText("a", 16, `REPLACE(CONCAT(?t, STR(?z)), "`+strings.Repeat("(a?)", 900)+`[bc]", "")`)},
		{"upper-case", onText("ßŉ", 23, "UCASE(CONCAT(?t, STR(?z)))")},
		{"encode", onText("é", 23, "ENCODE_FOR_URI(CONCAT(?t, STR(?z)))")},
		{"hash", onText("a", 24, "SHA384(CONCAT(?t, STR(?z)))")},
		{"search", onText("a", 23, `CONTAINS(?t, CONCAT(?s22, "b", STR(?z)))`)},
		{"decimals", "SELECT (SUM(" + nested(200, "(", "?z", " / 7.0000001)") + " + ?y) AS ?n) { " + pairs + "}"},
		{"durations", `SELECT (COUNT(?k) AS ?n) { ` + pairs + `BIND("2000-01-01"^^xsd:date + "P1D"^^xsd:dayTimeDuration * (?y * ?z) AS ?k) }`},
		{"doubling", "SELECT ?t { " + doubled("12345678", 60) + "}"},
		{"wide-row", "SELECT " + each(400, "(?t AS ?c#) ") + "{ " + doubled("a", 23) + "}"},
		{"escapes", "SELECT ?t ?z { " + doubled(`\u0001`, 24) + pairs + "}"},
		{"nested-arguments", onText("a", 24, nested(200, `STRBEFORE(STR(CONCAT(?t, "x")), `, "STR(?z)", ")"))},
		{"long-prefix", "PREFIX p: <" + long + "> SELECT * { VALUES ?x { " + each(30_000, "p:# ") + "} }"},
		{"long-base", "BASE <" + long + "/> SELECT * { VALUES ?x { " + each(30_000, "<#> ") + "} }"},
		{"dots", "ASK { { GRAPH <added:" + strings.Repeat(".", 400_000) + "> {} } UNION { " + pairs + "FILTER(RAND() > 1) } }"},
		{"many-patterns", "SELECT * { " + each(1200, "?s# ?p ?o# . ") + "}"},
		{"many-optionals", "SELECT * { ?s ?p ?o " + each(900, "OPTIONAL { ?s ?q# ?o# } ") + product + "}"},
		{"nested-exists", "ASK { " + nested(100, "?a ?b ?c . ?d ?e ?f FILTER NOT EXISTS { ", pairs+"FILTER(RAND() > 1)", "}") + " FILTER(RAND() > 1) }"},
		{"nested-sorts", nested(100, "SELECT * { { ", "SELECT * { "+product+"}", " } } ORDER BY ?a ?l")},
		{"product", "SELECT * { " + product + "}"},
		{"sort", "SELECT * { " + product + "} ORDER BY ?l ?a"},
		{"sort-long", "SELECT ?k { " + doubled("a", 20) + pairs + "BIND(CONCAT(?t, STR(?z)) AS ?k) } ORDER BY ?k"},
		{"distinct", "SELECT (COUNT(DISTINCT *) AS ?n) { " + product + "}"},
		{"group", "SELECT ?k (MAX(?a) AS ?m) { " + product + "} GROUP BY (STRUUID() AS ?k)"},
		{"concatenate", "SELECT (GROUP_CONCAT(?a) AS ?all) { " + product + "}"},
		{"subquery", "SELECT * { ?s ?p ?o { SELECT ?a (STRUUID() AS ?u) { " + product + "} } }"},
		{"minus", "SELECT * { " + product + "OPTIONAL { ?a ?b ?m } MINUS { ?n ?o ?p . ?q ?r ?s OPTIONAL { ?m <ex:none> ?n } } }"},
		{"path", "SELECT (SUM(RAND()) AS ?n) { " + product + "?l (!<ex:none>|^!<ex:none>)* ?z }"},
		{"versions", "SELECT (SUM(RAND()) AS ?n) { GRAPH ?v { " + product + "} GRAPH ?w { ?m ?o ?p } }"},
		{"construct", "CONSTRUCT { ?a ?e ?i . [] ?b ?l } { " + product + "}"},
	}
}
