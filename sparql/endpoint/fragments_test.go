package endpoint_test

import (
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/endpoint"
)

func TestOnlyWhatCannotChangeIsAMemento(t *testing.T) {
	const first, second = "Wed, 01 Jan 2020 00:00:00 GMT", "Fri, 01 Jan 2021 00:00:00 GMT"
	s := newSite(t, endpoint.Options{})
	must.OK(t, s.writer.Tag(t.Context(), "stable", 0))
	for name, want := range map[string][2]string{
		"0":          {first, ""},
		"1":          {second, ""},
		"2020-06-01": {first, "/fragments?version=0"},
		"2021-06-01": {"", "/fragments?version=1"},
		"latest":     {"", "/fragments?version=1"},
		"stable":     {"", "/fragments?version=0"},
	} {
		_, _, header := s.fragment("/fragments?version=" + name)
		if got := [2]string{header.Get("Memento-Datetime"), strings.TrimPrefix(header.Get("Content-Location"), s.url)}; got != want {
			t.Errorf("version=%s gives %q, want %q", name, got, want)
		}
	}
}

func TestVaryNamesAcceptDatetimeWhereItCounts(t *testing.T) {
	s := newSite(t, endpoint.Options{})
	for path, varies := range map[string]bool{"/fragments": true, "/fragments?pages-of=1&page=2": true, "/fragments?version=1": false} {
		_, plain, plainHeader := s.fragment(path)
		_, dated, datedHeader := s.fragment(path, "Accept-Datetime", "Mon, 01 Jun 2020 00:00:00 GMT")
		must.Equal(t, plain.One("", hydra+"totalItems") != dated.One("", hydra+"totalItems"), varies)
		must.Equal(t, slices.Contains(plainHeader.Values("Vary"), "Accept-Datetime"), varies)
		must.Equal(t, slices.Contains(datedHeader.Values("Vary"), "Accept-Datetime"), varies)
	}
}

func TestEachPageIsAViewOfItsDataset(t *testing.T) {
	s := newSite(t, endpoint.Options{})
	for page, dataset := range map[string]string{"?predicate=ex:p&page=2": "#dataset", "?version=0": "?version=0#dataset"} {
		_, controls, _ := s.fragment("/fragments" + page)
		must.Equal(t, controls.One(rdf.IRI(s.url+"/fragments"+dataset), hydra+"view"), rdf.IRI(s.url+"/fragments"+page))
	}
}

func TestBlankNodesInTripleTerms(t *testing.T) {
	s := newSite(t, endpoint.Options{})
	s.commit("2022-01-01", rdf.Triple{Subject: "_:r", Predicate: "ex:says", Object: `<<( _:b <ex:q> <<( _:c <ex:q> "_:d\n" )>> )>>`})
	genid := s.url + "/.well-known/genid/"
	object := `<<( <` + genid + `b> <ex:q> <<( <` + genid + `c> <ex:q> "_:d\n" )>> )>>`
	for _, pattern := range []string{"predicate=ex:says", "object=" + url.QueryEscape(object), "subject=" + url.QueryEscape("<"+genid+"r>")} {
		s.expect(s.get("/fragments?"+pattern), 200, "<"+genid+"r> <ex:says> "+object+" .\n")
	}
	s.expect(s.get("/fragments?object="+url.QueryEscape("<<( <"+genid+"b> )>>")), 400, "triple term")
}
