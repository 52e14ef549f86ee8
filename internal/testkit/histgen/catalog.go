package histgen

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"time"

	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

const (
	dcat   = "http://www.w3.org/ns/dcat#"
	dc     = "http://purl.org/dc/terms/"
	vcard  = "http://www.w3.org/2006/vcard/ns#"
	portal = "http://data.example.org/"

	triplesPerDataset = 33
	republishPercent  = 80
)

// Catalog returns one version of a DCAT catalogue in a shape such as BearC. Like
// the portal behind BEAR-C, it gives most distributions and contacts new names
// in every version, which changes more than half of its triples.
func Catalog(shape Shape, seed uint64, version int) iter.Seq2[rdf.Triple, error] {
	return func(yield func(rdf.Triple, error) bool) {
		size := shape.Triples + (shape.Final-shape.Triples)*version/max(shape.Versions-1, 1)
		for dataset := range uint64(size / triplesPerDataset) {
			changes, published := rand.New(rand.NewPCG(seed+1, dataset)), 0
			for v := 1; v <= version; v++ {
				if changes.IntN(100) < republishPercent {
					published = v
				}
			}
			for _, t := range describeDataset(rand.New(rand.NewPCG(seed, dataset)), dataset, published) {
				if !yield(t, nil) {
					return
				}
			}
		}
	}
}

func describeDataset(rng *rand.Rand, number uint64, published int) (triples []rdf.Triple) {
	add := func(s, p, o rdf.Term) { triples = append(triples, rdf.Triple{Subject: s, Predicate: p, Object: o}) }
	pick := func(words ...string) string { return words[rng.IntN(len(words))] }
	text := func(format string, words ...string) rdf.Term {
		return rdf.Literal(fmt.Sprintf(format, pick(words...), number))
	}
	day := func(n int) rdf.Term {
		return rdf.TypedLiteral(time.Date(2010, 1, 1+n, 0, 0, 0, 0, time.UTC).Format("2006-01-02T15:04:05"), vocab.DateTime)
	}
	self, issued := rdf.Term(fmt.Sprint(portal, "dataset/", number)), rng.IntN(2200)
	part := func(name string) rdf.Term { return rdf.Term(fmt.Sprint(string(self), "/", published, "/", name)) }

	add(self, vocab.Type, dcat+"Dataset")
	add(self, dc+"title", text("Employment by %s, table %d", "region", "age", "sector", "sex", "country", "year"))
	add(self, dc+"description", text("Yearly figures on %s in the member states, series %d", "work", "trade", "energy"))
	add(self, dc+"publisher", rdf.Term(fmt.Sprint(portal, "office/", rng.IntN(60))))
	add(self, dc+"issued", day(issued))
	add(self, dc+"modified", day(issued+rng.IntN(4)*(1+published/8)))
	for i := range 3 {
		add(self, dcat+"keyword", rdf.Literal(fmt.Sprint("topic ", 100*i+rng.IntN(100))))
	}
	add(self, dcat+"contactPoint", part("contact"))
	add(part("contact"), vcard+"fn", rdf.Literal(fmt.Sprint("Help desk ", rng.IntN(200))))
	if rng.IntN(10) < 7 {
		add(part("contact"), vcard+"hasEmail", rdf.Term(fmt.Sprintf("mailto:desk%d@example.org", rng.IntN(200))))
	}
	for i := range 1 + rng.IntN(5) {
		file := part(fmt.Sprint("file", i))
		add(self, dcat+"distribution", file)
		add(file, vocab.Type, dcat+"Distribution")
		add(file, dcat+"accessURL", rdf.Term(fmt.Sprint(portal, "download/", number, "-", i)))
		add(file, dcat+"mediaType", rdf.Literal(pick("text/csv", "text/tab-separated-values", "text/html", "application/zip", "application/pdf")))
		add(file, dc+"title", text("%s of table %d", "Data", "Notes", "Summary"))
		add(file, dc+"description", rdf.Literal(pick("Austria", "Germany", "France", "Italy", "Spain", "Poland", "All states", "Metadata", "Download", "Archive")))
		add(file, dc+"license", rdf.Term(pick("http://ec.europa.eu/geninfo/legal_notices_en.htm", portal+"licence")))
	}
	return triples
}
