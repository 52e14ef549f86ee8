package textin

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/transform"
)

// malformed stands in the UTF-8 for what could not be decoded. It is never valid
// there, so the fault is reported with its line and is never replaced.
const malformed = 0xFF

const utf8Name = "UTF-8"

var wideEncodings = []struct {
	name, mark string
	wide
}{
	{"UTF-32LE", "\xff\xfe\x00\x00", wide{order: binary.LittleEndian, size: 4}},
	{"UTF-32BE", "\x00\x00\xfe\xff", wide{order: binary.BigEndian, size: 4}},
	{"UTF-16LE", "\xff\xfe", wide{order: binary.LittleEndian, size: 2}},
	{"UTF-16BE", "\xfe\xff", wide{order: binary.BigEndian, size: 2}},
}

var declaration = regexp.MustCompile(`^\s*<\?xml\s[^>]*encoding\s*=\s*["']([^"']*)`)

// decode returns r as UTF-8, and the name of its encoding. A byte-order mark
// decides first, then the zeros of UTF-16 and UTF-32, then the given name, and
// then an XML declaration.
func decode(r io.Reader, given string) (io.Reader, string, error) {
	head, r, err := Peek(r, 256)
	if err != nil || bytes.HasPrefix(head, []byte(byteOrderMark)) {
		return r, utf8Name, err
	}
	for _, e := range wideEncodings {
		if bytes.HasPrefix(head, []byte(e.mark)) || e.startsWithASCII(head) {
			return transform.NewReader(r, e.wide), e.name, nil
		}
	}
	if given == "" && bytes.HasPrefix(bytes.TrimLeft(head, " \t\r\n"), []byte("<?xml")) {
		// Having been read as single bytes, the declaration cannot be right about UTF-16.
		if m := declaration.FindSubmatch(head); m != nil && !strings.HasPrefix(strings.ToUpper(string(m[1])), "UTF-") {
			given = string(m[1])
		}
	}
	decoder, name, err := lookUp(given)
	if decoder != nil {
		r = transform.NewReader(r, decoder)
	}
	return r, name, err
}

// CheckEncoding returns an error unless the name of an encoding is known.
func CheckEncoding(name string) error {
	_, _, err := lookUp(name)
	return err
}

var noSeparators = strings.NewReplacer("-", "", "_", "")

// lookUp returns no decoder for UTF-8.
func lookUp(name string) (_ transform.Transformer, canonical string, _ error) {
	key := noSeparators.Replace(strings.ToUpper(cmp.Or(name, utf8Name)))
	if key == "UTF8" || key == "UTF8SIG" {
		return nil, utf8Name, nil
	}
	for _, e := range wideEncodings {
		if plain := strings.ReplaceAll(e.name, "-", ""); key == plain || key+"LE" == plain {
			return e.wide, e.name, nil
		}
	}
	for _, spelling := range []string{name, key} {
		e, _ := ianaindex.IANA.Encoding(spelling)
		if e == nil {
			e, _ = htmlindex.Get(spelling)
		}
		if e != nil {
			return transform.Chain(e.NewDecoder(), noReplacement{}), name, nil
		}
	}
	return nil, "", fmt.Errorf("unknown encoding %q: use a name such as windows-1252, iso-8859-1 or shift_jis", name)
}

// wide decodes UTF-16 or UTF-32.
type wide struct {
	transform.NopResetter
	order binary.ByteOrder
	size  int
}

func (w wide) unit(b []byte) rune {
	if w.size == 2 {
		return rune(w.order.Uint16(b))
	}
	return rune(w.order.Uint32(b))
}

// startsWithASCII holds for every RDF syntax, and shows the encoding by its zeros.
func (w wide) startsWithASCII(head []byte) bool {
	return len(head) >= w.size && uint32(w.unit(head))-1 < utf8.RuneSelf-1
}

func (w wide) Transform(dst, src []byte, atEOF bool) (written, read int, _ error) {
	for read < len(src) {
		rest, r, n := src[read:], rune(-1), w.size
		switch {
		case len(dst)-written < utf8.UTFMax:
			return written, read, transform.ErrShortDst
		case len(rest) < 4 && !atEOF:
			return written, read, transform.ErrShortSrc
		case len(rest) < n:
			n = len(rest)
		default:
			if r = w.unit(rest); w.size == 2 && len(rest) >= 4 {
				if pair := utf16.DecodeRune(r, w.unit(rest[2:])); pair != utf8.RuneError {
					r, n = pair, 4
				}
			}
		}
		if read += n; utf8.ValidRune(r) {
			written += utf8.EncodeRune(dst[written:], r)
		} else {
			dst[written] = malformed
			written++
		}
	}
	return written, read, nil
}

// noReplacement undoes the U+FFFD that decoders write for bytes they do not know.
type noReplacement struct{ transform.NopResetter }

func (noReplacement) Transform(dst, src []byte, atEOF bool) (written, read int, _ error) {
	for read < len(src) {
		r, n := utf8.DecodeRune(src[read:])
		switch {
		case !atEOF && !utf8.FullRune(src[read:]):
			return written, read, transform.ErrShortSrc
		case len(dst)-written < n:
			return written, read, transform.ErrShortDst
		case r == utf8.RuneError:
			dst[written] = malformed
			written++
		default:
			written += copy(dst[written:], src[read:read+n])
		}
		read += n
	}
	return written, read, nil
}
