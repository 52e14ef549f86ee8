package regex

import (
	"math/rand/v2"
	"regexp"
	"testing"
)

func TestTheDFAAgreesWithGosEngine(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	some := func(most int, choices ...string) (s string) {
		for range rng.IntN(most) {
			s += choices[rng.IntN(len(choices))]
		}
		return s
	}
	decided := 0
	for range 3000 {
		pattern := some(7, "a", "b*", "(?i:k)", "(a|b\n)+", "[^a]", ".", "(?s:.)", "^", "$", "|", "(^|b)", "a{2,3}", "(a|$)", "é", `\b`, "(?m:^)", "a[ab]{8}k")
		d, re := newDFA(pattern), regexp.MustCompile(pattern)
		for i := 0; i < 30 && d != nil; i++ {
			text := some(16, "a", "a", "a", "b", "b", "b", "K", "k", "\n", some(2, "é", ""))
			if found, known := d.matches(text); known {
				if decided++; found != re.MatchString(text) {
					t.Fatalf("%q in %q: %v", pattern, text, found)
				}
			}
		}
	}
	if decided < 30_000 {
		t.Errorf("it decided only %d", decided)
	}
}
