package histgen

import (
	"math/bits"
	"strconv"
)

// statement is a predicate and an object as numbers. Different statements
// render as different text.
type statement struct {
	predicate uint32
	value     uint64
}

type objectKind uint8

const (
	classObject objectKind = iota
	linkObject
	labelObject
	integerObject
	dateObject
	pageObject
	textObject
)

const (
	predicateCount = 512
	classCount     = 256
	wordCount      = 1 << 14
)

// objectKinds gives each predicate, by its number, one kind of object.
var objectKinds = [...]objectKind{
	classObject, linkObject, labelObject, linkObject, integerObject, linkObject, dateObject, pageObject,
	linkObject, labelObject, integerObject, linkObject, textObject, linkObject, labelObject, integerObject,
}

func kindOf(predicate uint32) objectKind { return objectKinds[int(predicate)%len(objectKinds)] }

// mix is the SplitMix64 finaliser.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// skewed maps a hash to a number below n. Each doubling of the range is as
// likely as the one before, which is Zipf's law in steps.
func skewed(h, n uint64) uint64 {
	width := (h >> 40) % uint64(bits.Len64(max(n, 2)-1))
	return (1<<width - 1 + h&(1<<width-1)) % n
}

func (g *Generator) predicate(f Fact) uint32 {
	return uint32(skewed(mix(uint64(f)^mix(g.seed)), predicateCount))
}

func (g *Generator) statement(f Fact) statement {
	st := statement{predicate: g.predicate(f)}
	h := mix(mix(uint64(f)) + g.seed)
	switch kindOf(st.predicate) {
	case classObject:
		st.value = skewed(h, classCount)
	case linkObject:
		// Half the links go to popular entities, half to any, described or not.
		if entities := uint64(g.shape.Final/factsPerEntity + 1); h>>63 == 0 {
			st.value = skewed(h, entities)
		} else {
			st.value = h % (2 * entities)
		}
	case integerObject:
		st.value = skewed(h, 1<<30)
	case dateObject:
		st.value = h % (200 * 12 * 28)
	default:
		st.value = h
	}
	return st
}

// AppendFact appends f as a line of canonical N-Triples.
func (g *Generator) AppendFact(b []byte, f Fact) []byte {
	st := g.statement(f)
	b = appendEntity(b, uint64(f.entity()))
	b = appendPredicate(append(b, ' '), st.predicate)
	b = appendObject(append(b, ' '), st)
	return append(b, " .\n"...)
}

// Queries returns 49 ?P? and 13 ?PO patterns, the mix of BEAR-B, as lines of
// three N-Triples terms or variables.
func Queries() []string {
	var queries []string
	for i := range uint32(49) {
		queries = append(queries, "?s "+string(appendPredicate(nil, i+i*i/8))+" ?o")
	}
	for i := range uint64(13) {
		st := statement{predicate: uint32(i % 2), value: i * i / 2}
		queries = append(queries, "?s "+string(appendPredicate(nil, st.predicate))+" "+string(appendObject(nil, st)))
	}
	return queries
}

func appendEntity(b []byte, n uint64) []byte {
	b = append(b, "<http://data.example.org/resource/"...)
	// Multiplying by an odd number permutes, so names are distinct and unordered.
	scrambled := n * 0x9e3779b1 % (wordCount * wordCount)
	b = appendName(b, scrambled%wordCount)
	b = appendName(append(b, '_'), scrambled/wordCount)
	return append(b, '>')
}

func appendPredicate(b []byte, n uint32) []byte {
	switch n {
	case 0:
		return append(b, "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"...)
	case 2:
		return append(b, "<http://www.w3.org/2000/01/rdf-schema#label>"...)
	}
	b = append(b, "<http://data.example.org/property/"...)
	return append(appendWord(b, uint64(n)*31), '>')
}

func appendObject(b []byte, st statement) []byte {
	const xsd = `"^^<http://www.w3.org/2001/XMLSchema#`
	v := st.value
	switch kindOf(st.predicate) {
	case classObject:
		return append(appendName(append(b, "<http://data.example.org/ontology/"...), v*61), '>')
	case linkObject:
		return appendEntity(b, v)
	case integerObject:
		return append(strconv.AppendUint(append(b, '"'), v, 10), xsd+"integer>"...)
	case dateObject:
		month, day := byte(1+v/28%12), byte(1+v%28)
		b = strconv.AppendUint(append(b, '"'), 1826+v/(12*28), 10)
		b = append(b, '-', '0'+month/10, '0'+month%10, '-', '0'+day/10, '0'+day%10)
		return append(b, xsd+"date>"...)
	case pageObject:
		b = appendWord(append(b, "<http://"...), skewed(mix(v), wordCount))
		b = appendWord(append(b, ".example.com/"...), v%wordCount)
		return append(strconv.AppendUint(append(b, "?id="...), v>>36, 10), '>')
	case labelObject:
		b = appendName(append(b, '"'), v%wordCount)
		b = appendName(append(b, ' '), v>>14%wordCount)
		b = appendWord(append(b, ' '), v>>28%wordCount)
		return append(b, [...]string{`"@en`, `"@en`, `"@de`, `"`}[v>>62]...)
	default:
		b = appendName(append(b, '"'), v%wordCount)
		for n := 8 + v>>59; n > 0; n-- {
			v = mix(v)
			b = appendWord(append(b, ' '), skewed(v, wordCount))
		}
		return append(b, `."@en`...)
	}
}

// appendWord spells n in syllables, so that common words are short.
func appendWord(b []byte, n uint64) []byte {
	const consonants, vowels = "tnsrldmkpbgvfhcw", "aeio"
	for {
		b = append(b, consonants[n%16], vowels[n/16%4])
		if n /= 64; n == 0 {
			return b
		}
	}
}

func appendName(b []byte, n uint64) []byte {
	start := len(b)
	b = appendWord(b, n)
	b[start] -= 'a' - 'A'
	return b
}
