package textin_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/ostrichgo/ostrichgo/internal/syntax/textin"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func TestLinesAreThoseThatWereWritten(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for round := range 40 {
		// Short lines put every kind of line end at the edge of some chunk.
		want := []string{"first", "\n"}
		for range 3000 {
			want = append(want, []string{"a", "é", "𝒵"}[rng.IntN(3)], []string{"\n", "\r", "\r\n", "\r\n"}[rng.IntN(4)])
		}
		want = append(want, strings.Repeat("long", 5000), "")
		text := strings.Join(want, "")
		data := []byte(text)
		if round%2 == 1 {
			data = nil
			for _, unit := range utf16.Encode([]rune("\uFEFF" + text)) {
				data = append(data, byte(unit>>8), byte(unit))
			}
		}
		var got []string
		for l := textin.NewLines(iotest.HalfReader(bytes.NewReader(data)), rdf.ReadOptions{}); ; {
			line, ending, err := l.Next()
			if errors.Is(err, io.EOF) {
				break
			}
			must.OK(t, err)
			got = append(got, line, ending)
		}
		if !slices.Equal(got, want) {
			t.Fatalf("round %d: the %d lines read are not the %d written", round, len(got)/2, len(want)/2)
		}
	}
}

func TestAFailedReadGivesNoPartOfALine(t *testing.T) {
	whole := strings.Repeat("<ex:s> <ex:p> <ex:o>\n", 1000)
	r := io.MultiReader(strings.NewReader(whole+`<ex:s> <ex:p> "cut"`), iotest.ErrReader(io.ErrClosedPipe))
	got, err := must.Collect(textin.Statements(r, rdf.ReadOptions{Name: "f"}, textin.Triple))
	must.Fail(t, err, io.ErrClosedPipe, "f:1001:")
	must.Equal(t, len(got), 1000)
}
