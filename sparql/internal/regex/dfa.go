package regex

import (
	"fmt"
	"regexp/syntax"
	"slices"
	"unicode/utf8"
)

// dfa tells whether a text has a match, with one lookup for each ASCII character. It makes
// its states when they are first reached, and gives up if they are too many.
type dfa struct {
	program *syntax.Prog
	states  []*state // the first is for the start of a text
	byName  map[string]*state
}

// state is the instructions that wait for a character, or for the end.
type state struct {
	waiting      []uint32
	found, atEnd bool // there is a match by now, or if the text ends here
	next         [utf8.RuneSelf]*state
}

const (
	mostStates       = 128
	mostInstructions = 200
	dfaSize          = mostStates * (8*utf8.RuneSelf + 8*mostInstructions)
)

// newDFA returns nil for a pattern that is large, or that looks at lines or words.
func newDFA(pattern string) *dfa {
	parsed, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil {
		return nil
	}
	program, err := syntax.Compile(parsed.Simplify())
	if err != nil || len(program.Inst) > mostInstructions || slices.ContainsFunc(program.Inst, func(i syntax.Inst) bool {
		return i.Op == syntax.InstEmptyWidth && syntax.EmptyOp(i.Arg)&^(syntax.EmptyBeginText|syntax.EmptyEndText) != 0
	}) {
		return nil
	}
	d := &dfa{program: program, byName: map[string]*state{}}
	d.state(d.follow([]uint32{uint32(program.Start)}, syntax.EmptyBeginText))
	return d
}

// follow returns where some instructions lead without reading a character.
func (d *dfa) follow(todo []uint32, here syntax.EmptyOp) (waiting []uint32) {
	var seen [mostInstructions]bool
	for i := 0; i < len(todo); i++ {
		at := todo[i]
		if seen[at] {
			continue
		}
		switch inst := &d.program.Inst[at]; {
		case inst.Op == syntax.InstAlt || inst.Op == syntax.InstAltMatch:
			todo = append(todo, inst.Out, inst.Arg)
		case inst.Op == syntax.InstCapture || inst.Op == syntax.InstNop || inst.Op == syntax.InstEmptyWidth && syntax.EmptyOp(inst.Arg)&^here == 0:
			todo = append(todo, inst.Out)
		default:
			waiting = append(waiting, at)
		}
		seen[at] = true
	}
	slices.Sort(waiting)
	return waiting
}

func (d *dfa) state(waiting []uint32) *state {
	name := fmt.Sprint(waiting)
	if d.byName[name] == nil && len(d.states) < mostStates {
		ends := func(at uint32) bool { return d.program.Inst[at].Op == syntax.InstMatch }
		s := &state{waiting: waiting, found: slices.ContainsFunc(waiting, ends), atEnd: slices.ContainsFunc(d.follow(slices.Clone(waiting), syntax.EmptyEndText), ends)}
		d.byName[name], d.states = s, append(d.states, s)
	}
	return d.byName[name]
}

func (d *dfa) after(s *state, r rune) *state {
	todo := []uint32{uint32(d.program.Start)}
	for _, at := range s.waiting {
		switch inst := &d.program.Inst[at]; {
		case inst.Op == syntax.InstRuneAny, inst.Op == syntax.InstRuneAnyNotNL && r != '\n',
			(inst.Op == syntax.InstRune || inst.Op == syntax.InstRune1) && inst.MatchRune(r):
			todo = append(todo, inst.Out)
		}
	}
	return d.state(d.follow(todo, 0))
}

// matches does not know about an empty text, nor about one beyond ASCII up to its first match.
func (d *dfa) matches(text string) (found, known bool) {
	s := d.states[0]
	for i := 0; i < len(text) && !s.found; i++ {
		c := text[i]
		if c >= utf8.RuneSelf {
			return false, false
		}
		if s.next[c] == nil {
			if s.next[c] = d.after(s, rune(c)); s.next[c] == nil {
				return false, false
			}
		}
		s = s.next[c]
	}
	return s.atEnd, text != ""
}
