package value

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/hex"
	"fmt"
	"hash"
	"math"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// IsText reports whether t is a string, with or without a language.
func IsText(t rdf.Term) bool { return isSimple(t) || t.Language() != "" }

func isSimple(t rdf.Term) bool { return t.Datatype() == vocab.String }

// like returns a string in the language of another.
func like(model rdf.Term, text string) rdf.Term { return rdf.LangLiteral(text, model.Language()) }

func ofText(f func(t rdf.Term) rdf.Term) func(*Env, []rdf.Term) rdf.Term {
	return func(_ *Env, args []rdf.Term) rdf.Term {
		if !IsText(args[0]) {
			return ""
		}
		return f(args[0])
	}
}

// ofTexts makes a function of two strings whose languages are compatible.
func ofTexts(f func(t rdf.Term, other string) rdf.Term) func(*Env, []rdf.Term) rdf.Term {
	return func(_ *Env, args []rdf.Term) rdf.Term {
		if a, b := args[0], args[1]; IsText(a) && (isSimple(b) || IsText(b) && a.Language() == b.Language()) {
			return f(a, b.Value())
		}
		return ""
	}
}

func textTest(f func(s, other string) bool) func(*Env, []rdf.Term) rdf.Term {
	return ofTexts(func(t rdf.Term, other string) rdf.Term { return Bool(f(t.Value(), other)) })
}

func textPart(after bool) func(*Env, []rdf.Term) rdf.Term {
	return ofTexts(func(t rdf.Term, other string) rdf.Term {
		switch before, rest, found := strings.Cut(t.Value(), other); {
		case !found:
			return `""`
		case after:
			return like(t, rest)
		default:
			return like(t, before)
		}
	})
}

func textLength(t rdf.Term) rdf.Term { return Integer(int64(utf8.RuneCountInString(t.Value()))) }
func upperCase(t rdf.Term) rdf.Term  { return like(t, cases.Upper(language.Und).String(t.Value())) }
func lowerCase(t rdf.Term) rdf.Term  { return like(t, cases.Lower(language.Und).String(t.Value())) }

func encodeForURI(t rdf.Term) rdf.Term {
	var b []byte
	for _, c := range []byte(t.Value()) {
		if ntterm.IsLetter(c) || ntterm.IsDigit(c) || strings.IndexByte("-_.~", c) >= 0 {
			b = append(b, c)
		} else {
			b = fmt.Appendf(b, "%%%02X", c)
		}
	}
	return rdf.Literal(string(b))
}

func substring(_ *Env, args []rdf.Term) rdf.Term {
	bounds := [2]float64{1: math.Inf(1)}
	for i, arg := range args[1:] {
		var n number
		if !n.parse(arg) || !IsText(args[0]) {
			return ""
		}
		bounds[i] = roundFloat(n.asDouble())
	}
	if len(args) > 2 {
		bounds[1] += bounds[0]
	}
	var b strings.Builder
	position := 0.0
	for _, r := range args[0].Value() {
		if position++; position >= bounds[0] && position < bounds[1] {
			b.WriteRune(r)
		}
	}
	return like(args[0], b.String())
}

func concat(env *Env, args []rdf.Term) rdf.Term {
	var b strings.Builder
	var model rdf.Term
	for i, arg := range args {
		if !IsText(arg) || !env.Allow(b.Len()+len(arg)) {
			return ""
		}
		if b.WriteString(arg.Value()); i == 0 {
			model = arg
		} else if arg.Language() != model.Language() {
			model = ""
		}
	}
	return like(model, b.String())
}

func languageMatches(_ *Env, args []rdf.Term) rdf.Term {
	if !isSimple(args[0]) || !isSimple(args[1]) {
		return ""
	}
	tag, want := strings.ToLower(args[0].Value()), strings.ToLower(args[1].Value())
	return Bool(want == "*" && tag != "" || strings.HasPrefix(tag+"-", want+"-"))
}

var hashes = map[string]func() hash.Hash{"MD5": md5.New, "SHA1": sha1.New, "SHA256": sha256.New, "SHA384": sha512.New384, "SHA512": sha512.New}

func digest(name string) func(*Env, []rdf.Term) rdf.Term {
	return func(_ *Env, args []rdf.Term) rdf.Term {
		if !isSimple(args[0]) {
			return ""
		}
		h := hashes[name]()
		h.Write([]byte(args[0].Value()))
		return rdf.Literal(hex.EncodeToString(h.Sum(nil)))
	}
}
