package regex

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
)

// MaxDepth is how many choices the backtracking matcher can have open. Repeats of one
// character or class need only one.
const MaxDepth = 200_000

// frameSize is about the stack that a level takes, with the copy made when it grows.
const frameSize = 1 << 10

// matcher tries the ways in which a tree can match a text, in order.
type matcher struct {
	flags
	meter  *meter.Meter
	text   string
	groups []int // where each starts and ends, or -1
	depth  int
}

// rest is what must match after a node.
type rest func(at int) bool

func (m *matcher) find(tree *node, groups, from int) []int {
	m.groups = make([]int, 2*groups+2)
	for i := range m.groups {
		m.groups[i] = -1
	}
	whole := &node{kind: capture, parts: []*node{tree}}
	for at := from; at <= len(m.text) && m.meter.Tick(); at++ {
		if (at == len(m.text) || utf8.RuneStart(m.text[at])) && m.match(whole, at, func(int) bool { return true }) {
			return m.groups
		}
	}
	return nil
}

func (m *matcher) match(n *node, at int, then rest) (ok bool) {
	if m.depth++; m.depth > MaxDepth {
		m.meter.Check(fmt.Errorf("the choices that a regular expression has open are %w of %d", errs.ErrLimit, MaxDepth))
	}
	ok = m.meter.Charge(frameSize) && m.meter.Tick() && m.try(n, at, then)
	m.depth--
	m.meter.Refund(frameSize)
	return ok
}

func (m *matcher) try(n *node, at int, then rest) bool {
	switch n.kind {
	case oneOf:
		at, ok := m.step(n.set, at)
		return ok && then(at)
	case sequence:
		return m.sequence(n.parts, at, then)
	case choice:
		for _, part := range n.parts {
			if m.match(part, at, then) {
				return true
			}
		}
		return false
	case capture:
		return m.capture(n, at, then)
	case repeat:
		if n.parts[0].kind == oneOf {
			return m.repeatOne(n, at, then)
		}
		return m.repeat(n, 0, at, then)
	case reference:
		at, ok := m.again(n.group, at)
		return ok && then(at)
	case lineStart:
		return (at == 0 || m.multiline && m.text[at-1] == '\n') && then(at)
	default:
		return (at == len(m.text) || m.multiline && m.text[at] == '\n') && then(at)
	}
}

func (m *matcher) step(s set, at int) (next int, ok bool) {
	r, size := utf8.DecodeRuneInString(m.text[at:])
	if size == 0 || !s.has(r) || !m.meter.Tick() {
		return at, false
	}
	return at + size, true
}

func (m *matcher) sequence(parts []*node, at int, then rest) bool {
	for ; len(parts) > 0 && parts[0].kind == oneOf; parts = parts[1:] {
		var ok bool
		if at, ok = m.step(parts[0].set, at); !ok {
			return false
		}
	}
	if len(parts) == 0 {
		return then(at)
	}
	return m.match(parts[0], at, func(at int) bool { return m.sequence(parts[1:], at, then) })
}

func (m *matcher) capture(n *node, start int, then rest) bool {
	bounds := (*[2]int)(m.groups[2*n.group:])
	return m.match(n.parts[0], start, func(end int) bool {
		before := *bounds
		if *bounds = [2]int{start, end}; then(end) {
			return true
		}
		*bounds = before
		return false
	})
}

func (m *matcher) repeat(n *node, done, at int, then rest) bool {
	if done >= n.least && n.reluctant && then(at) {
		return true
	}
	// A turn that matches nothing stands for all that are still needed.
	again := func(next int) bool { return next == at && then(at) || next > at && m.repeat(n, done+1, next, then) }
	return done < n.most && m.match(n.parts[0], at, again) || done >= n.least && !n.reluctant && then(at)
}

func (m *matcher) repeatOne(n *node, at int, then rest) bool {
	done := 0
	for ; ; done++ {
		if done >= n.least && n.reluctant && then(at) {
			return true
		}
		next, ok := m.step(n.parts[0].set, at)
		if !ok || done == n.most {
			break
		}
		at = next
	}
	for ; done >= n.least && !n.reluctant && m.meter.Tick(); done-- {
		if then(at) {
			return true
		}
		_, size := utf8.DecodeLastRuneInString(m.text[:at])
		at -= size
	}
	return false
}

// again matches what a group did. One that did not match stands for nothing.
func (m *matcher) again(group, at int) (next int, ok bool) {
	for _, want := range m.text[max(m.groups[2*group], 0):max(m.groups[2*group+1], 0)] {
		got, size := utf8.DecodeRuneInString(m.text[at:])
		if at += size; size == 0 || !m.meter.Tick() || got != want && (!m.anyCase || !strings.EqualFold(string(got), string(want))) {
			return at, false
		}
	}
	return at, true
}
