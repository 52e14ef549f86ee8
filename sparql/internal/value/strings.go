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

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// IsText reports whether t is a string, with or without a language.
func IsText(t rdf.Term) bool { return t.Kind() == rdf.KindLiteral && t[len(t)-1] != '>' }

func isSimple(t rdf.Term) bool { return t.Kind() == rdf.KindLiteral && t[len(t)-1] == '"' }

// inPieces passes use a text in pieces of whole characters, for as long as the query goes
// on. A piece takes a millisecond at most, and ends at a space if it can.
func inPieces(env *Env, text string, use func(piece string)) bool {
	const size = 32 << 10
	for len(text) > size {
		n := strings.LastIndexByte(text[:size], ' ')
		if n < size/2 {
			for n = size; n > 1 && !utf8.RuneStart(text[n]); {
				n--
			}
		}
		if !env.OK() {
			return false
		}
		use(text[:n])
		text = text[n:]
	}
	use(text)
	return true
}

// like returns a string in the language of another.
func like(model rdf.Term, text string) rdf.Term { return rdf.LangLiteral(text, model.Language()) }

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

func textLength(env *Env, args []rdf.Term) rdf.Term {
	n := 0
	if !IsText(args[0]) || !inPieces(env, args[0].Value(), func(s string) { n += utf8.RuneCountInString(s) }) {
		return ""
	}
	return Integer(int64(n))
}

// mapped returns what a function makes of the pieces of a text.
func mapped(env *Env, t rdf.Term, change func(string) string) (_ string, ok bool) {
	var few [1]string
	pieces, size := few[:0], 0
	ok = IsText(t) && inPieces(env, t.Value(), func(s string) {
		s = change(s)
		pieces, size = append(pieces, s), size+len(s)
		env.Allow(3 * size)
	})
	if !ok || env.Err() != nil {
		return "", false
	}
	return strings.Join(pieces, ""), true
}

func inCase(ascii func(string) string, general func(language.Tag, ...cases.Option) cases.Caser) Function {
	change := func(s string) string {
		if utf8.RuneCountInString(s) == len(s) {
			return ascii(s)
		}
		return general(language.Und).String(s)
	}
	return func(env *Env, args []rdf.Term) rdf.Term {
		if text, ok := mapped(env, args[0], change); ok {
			return like(args[0], text)
		}
		return ""
	}
}

func encodeForURI(env *Env, args []rdf.Term) rdf.Term {
	const digits = "0123456789ABCDEF"
	text, ok := mapped(env, args[0], func(s string) string {
		var b []byte
		for _, c := range []byte(s) {
			if ntterm.IsLetter(c) || ntterm.IsDigit(c) || strings.IndexByte("-_.~", c) >= 0 {
				b = append(b, c)
			} else {
				b = append(b, '%', digits[c>>4], digits[c&15])
			}
		}
		return string(b)
	})
	if !ok {
		return ""
	}
	return rdf.Literal(text)
}

func substring(env *Env, args []rdf.Term) rdf.Term {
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
	text, position := args[0].Value(), 0.0
	start, end := len(text), len(text)
	for at := range text {
		if position++; !(position < bounds[1]) || !env.Tick() {
			end = at
			break
		} else if position >= bounds[0] {
			start = min(start, at)
		}
	}
	return like(args[0], text[min(start, end):end])
}

func concat(env *Env, args []rdf.Term) rdf.Term {
	var model rdf.Term
	size := 0
	for i, arg := range args {
		if size += len(arg); !IsText(arg) {
			return ""
		} else if i == 0 {
			model = arg
		} else if arg.Language() != model.Language() {
			model = ""
		}
	}
	if !env.Fits(size-2*len(args)) || !env.Allow(2*size) {
		return ""
	}
	var b strings.Builder
	b.Grow(size)
	for _, arg := range args {
		b.WriteString(arg.Value())
	}
	return like(model, b.String())
}

// Fits reports whether a term may have a size. If not, the query fails.
func (env *Env) Fits(size int) bool {
	return size <= rdf.MaxTermSize || env.Check(fmt.Errorf("a computed term of %d bytes is %w of %d", size, errs.ErrLimit, rdf.MaxTermSize))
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
	return func(env *Env, args []rdf.Term) rdf.Term {
		h := hashes[name]()
		if !isSimple(args[0]) || !inPieces(env, args[0].Value(), func(s string) { h.Write([]byte(s)) }) {
			return ""
		}
		return rdf.Literal(hex.EncodeToString(h.Sum(nil)))
	}
}
