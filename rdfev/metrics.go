// Package rdfev measures how an RDF data set evolves, by the metrics of RDFev
// (section 3 of Pelgrin et al., "Towards Fully-fledged Archiving for RDF Datasets").
//
// [Steps] measures every pair of neighbouring versions in one pass over the
// changes, and [Between] any one pair. [Write] prints the results, and [Report]
// draws them on a web page.
package rdfev

import (
	"math"
	"strconv"
)

// Metrics describes the way from one version to another.
type Metrics struct {
	From int `json:"from"`
	To   int `json:"to"`

	// ChangeRatio is the changes over the triples of either version.
	ChangeRatio Ratio `json:"change_ratio"`
	// The additions, the deletions and the triples of To, over the triples of From.
	InsertionRatio Ratio `json:"insertion_ratio"`
	DeletionRatio  Ratio `json:"deletion_ratio"`
	GrowthRatio    Ratio `json:"growth_ratio"`

	// The distinct terms of the changes, the additions and the deletions, over
	// those of either version.
	VocabularyDynamicity          Ratio `json:"vocabulary_dynamicity"`
	VocabularyInsertionDynamicity Ratio `json:"vocabulary_insertion_dynamicity"`
	VocabularyDeletionDynamicity  Ratio `json:"vocabulary_deletion_dynamicity"`

	// An entity is added if it is a subject in To and not in From, and deleted
	// the other way round. Its triples count towards nothing below.
	EntityAdditions        int64 `json:"entity_additions"`
	EntityDeletions        int64 `json:"entity_deletions"`
	TriplesPerEntityChange Ratio `json:"triples_per_entity_change"`

	// An object update is a deletion paired with an addition of the same subject
	// and predicate. The changes that are left are orphans.
	ObjectUpdates   int64 `json:"object_updates"`
	OrphanAdditions int64 `json:"orphan_additions"`
	OrphanDeletions int64 `json:"orphan_deletions"`
}

// Ratio is a quotient. One over zero is NaN, which is null in JSON.
type Ratio float64

func ratio(above, below int64) Ratio {
	if below == 0 {
		return Ratio(math.NaN())
	}
	return Ratio(float64(above) / float64(below))
}

// Defined reports whether the divisor was not zero.
func (r Ratio) Defined() bool { return !math.IsNaN(float64(r)) }

// MarshalJSON implements json.Marshaler.
func (r Ratio) MarshalJSON() ([]byte, error) { return []byte(r.format(-1, "null")), nil }

// UnmarshalJSON implements json.Unmarshaler.
func (r *Ratio) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		*r = ratio(0, 0)
		return nil
	}
	value, err := strconv.ParseFloat(string(text), 64)
	*r = Ratio(value)
	return err
}

func (r Ratio) format(decimals int, undefined string) string {
	if !r.Defined() {
		return undefined
	}
	return strconv.FormatFloat(float64(r), 'f', decimals, 64)
}
