package textin

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// MaxLine is the most bytes that a line may have.
const MaxLine = 2 * rdf.MaxTermSize

const (
	firstChunk = 4 << 10
	fullChunk  = 128 << 10

	byteOrderMark = "\uFEFF"
)

// Lines splits an input at LF, CRLF and CR. Lines are parts of larger strings
// that are never reused, so readers can return parts of them as terms.
type Lines struct {
	Sieve
	repair   func(pair string, r rune)
	r        io.Reader
	encoding string
	chunk    string // whole lines not yet returned
	tail     []byte // the start of the line after them
	size     int
	valid    bool // all of chunk is UTF-8
	hasCR    bool
	strict   bool // the input has declared RDF 1.2
	number   int
	cutOff   bool  // the line returned last has no line end, and no dot at its end
	err      error // io.EOF at the end

	// The start of a line up to the last error, so that the many errors of one
	// long line do not each count it all.
	counted string
	runes   int
}

// NewLines returns the lines of r.
func NewLines(r io.Reader, opts rdf.ReadOptions) *Lines {
	l := &Lines{Sieve: NewSieve(opts), size: firstChunk}
	if l.Lenient() {
		l.repair = func(pair string, r rune) { l.Repair(l.number, pair, r) }
	}
	if l.r, _, l.err = Decompress(r, opts); l.err == nil {
		l.r, l.encoding, l.err = decode(l.r, opts.Encoding)
	}
	if opts.Encoding != "" && l.err == nil {
		if _, given, _ := lookUp(opts.Encoding); given != l.encoding {
			l.Warn(0, "--encoding does not apply, since its first bytes show that it is "+l.encoding)
		}
	}
	return l
}

// Scanner returns a scanner of a line, which repairs if the options say so.
func (l *Lines) Scanner(line string) ntterm.Scanner {
	return ntterm.Scanner{Line: line, Repair: l.repair, Strict: l.strict}
}

// SetVersion is told of a version directive. All of RDF 1.2 is read whatever that
// says, but from a declaration of 1.2 on, its stricter rules for literals hold.
func (l *Lines) SetVersion(version string) { l.strict = ntterm.Is12(version) }

// Strict reports whether the version that was declared last is RDF 1.2.
func (l *Lines) Strict() bool { return l.strict }

// LineFeedAhead reports whether a line that is not far ahead ends in LF alone.
func (l *Lines) LineFeedAhead() bool {
	return strings.Count(l.chunk, "\n") > strings.Count(l.chunk, "\r\n")
}

// Name returns what errors call the input.
func (l *Lines) Name() string { return l.opts.Name }

// Number returns the number of the line returned last.
func (l *Lines) Number() int { return l.number }

// Next returns the next line and its line end, which the last may lack. The
// error is io.EOF at the end, and a *rdf.SyntaxError if the line is not UTF-8.
func (l *Lines) Next() (line, ending string, err error) {
	for l.chunk == "" {
		if errors.Is(l.err, io.EOF) {
			return "", "", io.EOF
		} else if l.err != nil {
			return "", "", fmt.Errorf("%s%w", located(l.opts.Name, l.number+1), l.err)
		}
		l.refill()
	}
	var end int
	if l.hasCR {
		end = strings.IndexAny(l.chunk, "\r\n")
	} else {
		end = strings.IndexByte(l.chunk, '\n')
	}
	next := end + 1
	if end < 0 {
		end, next = len(l.chunk), len(l.chunk)
	} else if l.hasCR && strings.HasPrefix(l.chunk[end:], "\r\n") {
		next++
	}
	line, ending, l.chunk = l.chunk[:end], l.chunk[end:next], l.chunk[next:]
	l.cutOff = ending == "" && !strings.HasSuffix(strings.TrimSpace(line), ".")
	if l.number++; l.number == 1 {
		line = strings.TrimPrefix(line, byteOrderMark)
	}
	if !l.valid && !utf8.ValidString(line) {
		return "", "", l.notUTF8(line)
	}
	return line, ending, nil
}

func (l *Lines) refill() {
	b := make([]byte, min(l.size+2*len(l.tail), MaxLine+fullChunk))
	l.size = min(4*l.size, fullChunk)
	kept := copy(b, l.tail)
	var n int
	n, l.err = fill(l.r, b[kept:])
	b = b[:kept+n]
	cut := len(b)
	if !errors.Is(l.err, io.EOF) {
		// A CR at the very end may be half of a CRLF.
		cut = bytes.LastIndexByte(b, '\n') + 1
		cut += bytes.LastIndexByte(b[cut:max(cut, len(b)-1)], '\r') + 1
	}
	l.chunk, l.tail = unsafe.String(unsafe.SliceData(b), cut), b[cut:]
	l.valid, l.hasCR = utf8.ValidString(l.chunk), strings.IndexByte(l.chunk, '\r') >= 0
	if len(l.tail) > MaxLine {
		l.err = fmt.Errorf("the line is %w of %d bytes", errs.ErrLimit, MaxLine)
	}
}

func (l *Lines) notUTF8(line string) error {
	at := 0
	for {
		r, size := utf8.DecodeRuneInString(line[at:])
		if r == utf8.RuneError && size == 1 {
			fault := fmt.Sprintf("byte 0x%02X is not UTF-8", line[at])
			if l.encoding != utf8Name {
				fault = "the bytes here are not " + l.encoding
			}
			return l.ErrorAt(line, at, fault+"; if the file has another encoding, name it with --encoding")
		}
		at += size
	}
}

// ErrorAt returns the error for a byte of the line returned last.
func (l *Lines) ErrorAt(line string, at int, message string) *rdf.SyntaxError {
	return &rdf.SyntaxError{Name: l.opts.Name, Line: l.number, Column: l.column(line, at), Message: message}
}

func (l *Lines) column(line string, at int) int {
	if at < len(l.counted) || unsafe.StringData(line) != unsafe.StringData(l.counted) || at > len(l.counted) && !utf8.RuneStart(line[len(l.counted)]) {
		l.counted, l.runes = "", 0
	}
	l.counted, l.runes = line[:at], l.runes+utf8.RuneCountInString(line[len(l.counted):at])
	return 1 + l.runes
}

// Expected words the message for finding rest where something else was wanted.
func Expected(want, rest string) string {
	if rest == "" {
		return "expected " + want + ", found the end of the line"
	}
	if r, n := ntterm.SurrogatePair(rest); n > 0 {
		return fmt.Sprintf(`expected %s, found the surrogate pair %s, which RDF forbids in place of \U%08X`, want, rest[:n], r)
	}
	return fmt.Sprintf("expected %s, found %.20q", want, rest)
}
