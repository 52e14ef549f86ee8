package regex

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
)

// Regex is a compiled pattern, for the query of one meter.
type Regex struct {
	flags
	meter  *meter.Meter
	groups int
	linear *linear // if Go's engine can match it
	tree   *node
	needle needle
}

// Compile charges an account for what it keeps. Its error matches ErrInvalid for what
// is malformed, and errors.ErrUnsupported for what only other dialects have.
func Compile(m *meter.Meter, memory *meter.Account, pattern, flagText string) (*Regex, error) {
	f, err := parseFlags(flagText)
	if err != nil {
		return nil, err
	}
	p := parser{flags: f, meter: m, memory: memory, rest: pattern}
	re := &Regex{flags: f, meter: m}
	if tree, t := p.whole(), (&translation{multiline: f.multiline}); p.err == nil {
		if re.tree, re.groups, re.needle = tree, len(p.closed), needleOf(tree); t.write(tree) {
			re.linear = newLinear(t.String())
		}
	} else if errors.Is(p.err, ErrInvalid) || errors.Is(p.err, errors.ErrUnsupported) {
		if re.linear = asGo(pattern, flagText); re.linear != nil {
			re.groups, p.err = re.linear.NumSubexp(), nil
		}
	}
	if re.linear != nil {
		re.linear.memory = memory
		memory.Charge(256*re.linear.steps + 4*len(re.linear.String()))
	}
	if p.err != nil {
		return nil, fmt.Errorf("the pattern %.60q: %w", pattern, p.err)
	}
	return re, nil
}

// Matches reports whether a part of a text matches.
func (re *Regex) Matches(text string) bool {
	switch {
	case !re.needle.mayBeIn(text):
		return false
	case re.needle.whole:
		return true
	case re.linear != nil:
		return re.linear.matches(re.meter, text)
	}
	return re.find(text, 0) != nil
}

// find returns where the first match from an offset on and each of its groups start
// and end, or nil.
func (re *Regex) find(text string, from int) []int {
	if re.linear != nil {
		return re.linear.find(re.meter, text, from)
	}
	return (&matcher{flags: re.flags, meter: re.meter, text: text}).find(re.tree, re.groups, from)
}

// piece is some text of a replacement, and then a group unless that is -1.
type piece struct {
	text  string
	group int
}

func (re *Regex) template(with string, memory *meter.Account) (pieces []piece, ok bool) {
	for at := strings.IndexAny(with, `\$`); at >= 0 && !re.literal; at = strings.IndexAny(with, `\$`) {
		p, escape := piece{with[:at], -1}, with[at] == '\\'
		switch with = with[at+1:]; {
		case with == "" || !memory.Charge(meter.Entry) || !re.meter.Tick():
			return nil, false
		case escape && (with[0] == '\\' || with[0] == '$'):
			pieces, p.text, with = append(pieces, p), with[:1], with[1:]
		case !escape && with[0]-'0' < 10:
			p.group, with = int(with[0]-'0'), with[1:]
			for ; with != "" && with[0]-'0' < 10 && 10*p.group+int(with[0]-'0') <= re.groups; with = with[1:] {
				p.group = 10*p.group + int(with[0]-'0')
			}
		default:
			return nil, false
		}
		pieces = append(pieces, p)
	}
	return append(pieces, piece{with, -1}), true
}

// Replace is fn:replace. It fails for a malformed replacement, for a pattern that
// matches the empty text, and with the meter.
func (re *Regex) Replace(text, with string) (_ string, ok bool) {
	memory := re.meter.Account()
	defer memory.Release()
	pieces, ok := re.template(with, &memory)
	if !ok || re.Matches("") {
		return "", false
	}
	var b strings.Builder
	write := func(s string) {
		if memory.Charge(3*len(s)) && re.meter.Tick() {
			b.WriteString(s)
		}
	}
	done := 0
	for from, more := 0, re.needle.mayBeIn(text); more && re.meter.OK(); {
		found := re.find(text, from)
		if found == nil {
			break
		}
		// Only Go's \b and its like can match nothing here.
		if found[1] > done || from == 0 {
			write(text[done:found[0]])
			for _, p := range pieces {
				if write(p.text); p.group >= 0 && p.group <= re.groups && found[2*p.group] >= 0 {
					write(text[found[2*p.group]:found[2*p.group+1]])
				}
			}
		}
		if done, from = found[1], found[1]; found[0] == from {
			_, size := utf8.DecodeRuneInString(text[from:])
			from += max(size, 1)
		}
		more = from <= len(text)
	}
	write(text[done:])
	return b.String(), re.meter.Err() == nil
}
