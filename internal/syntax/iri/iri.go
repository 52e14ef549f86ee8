// Package iri resolves relative IRIs, by section 5.2 of RFC 3986. Unlike package
// net/url it escapes and normalises nothing, as RDF requires.
package iri

import (
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// DefaultBase is the base of an input that has none.
const DefaultBase = "file:///"

// Resolver applies the base of an input.
type Resolver struct {
	opts   rdf.ReadOptions
	warned bool
}

// NewResolver returns the resolver of an input.
func NewResolver(opts rdf.ReadOptions) *Resolver { return &Resolver{opts: opts} }

// Resolve resolves a reference against a base, or for "" that of the input.
func (r *Resolver) Resolve(base, reference string) string {
	if ntterm.HasScheme(reference) {
		return reference
	}
	if base == "" {
		base = r.opts.Base
	}
	if base == "" {
		if base = DefaultBase; !r.warned && r.opts.Warn != nil {
			r.opts.Warn(r.opts.Name + " has relative IRIs, such as <" + reference + ">, but no base; using " + DefaultBase + " unless --base gives one")
		}
		r.warned = true
	}
	return Resolve(base, reference)
}

// split cuts an IRI, less its scheme, into parts that keep their delimiters.
func split(s string) (authority, path, query, fragment string) {
	if i := strings.IndexByte(s, '#'); i >= 0 {
		s, fragment = s[:i], s[i:]
	}
	if i := strings.IndexByte(s, '?'); i >= 0 {
		s, query = s[:i], s[i:]
	}
	if strings.HasPrefix(s, "//") {
		end := len("//") + strings.IndexByte(s[2:]+"/", '/')
		authority, s = s[:end], s[end:]
	}
	return authority, s, query, fragment
}

// Resolve resolves a reference against an absolute base.
func Resolve(base, reference string) string {
	if ntterm.HasScheme(reference) {
		return reference
	}
	scheme, rest, _ := strings.Cut(base, ":")
	baseAuthority, basePath, baseQuery, _ := split(rest)
	authority, path, query, fragment := split(reference)
	switch {
	case authority != "":
		return scheme + ":" + authority + withoutDots(path) + query + fragment
	case path == "":
		if query == "" {
			query = baseQuery
		}
		return scheme + ":" + baseAuthority + basePath + query + fragment
	case path[0] == '/':
	case baseAuthority != "" && basePath == "":
		path = "/" + path
	default:
		path = basePath[:strings.LastIndexByte(basePath, '/')+1] + path
	}
	return scheme + ":" + baseAuthority + withoutDots(path) + query + fragment
}

func withoutDots(path string) string {
	root := ""
	if strings.HasPrefix(path, "/") {
		root, path = "/", path[1:]
	}
	segments := strings.Split(path, "/")
	kept := segments[:0]
	for i, segment := range segments {
		if segment == ".." {
			kept = kept[:max(len(kept)-1, 0)]
		}
		if segment != "." && segment != ".." {
			kept = append(kept, segment)
		} else if i == len(segments)-1 {
			kept = append(kept, "")
		}
	}
	return root + strings.Join(kept, "/")
}
