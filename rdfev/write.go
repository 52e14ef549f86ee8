package rdfev

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// Format is a way of writing metrics.
type Format string

// The formats. CSV has the fields of JSON as columns, and an undefined ratio is
// empty in it. Both hold numbers only, so nothing can pass for a formula.
const (
	Table Format = "table" // for people; its layout may change
	CSV   Format = "csv"
	JSON  Format = "json"
)

// Formats lists the formats.
func Formats() []Format { return []Format{Table, CSV, JSON} }

// ParseFormat reads the name of a format, in any case.
func ParseFormat(name string) (Format, error) {
	if f := Format(strings.ToLower(name)); slices.Contains(Formats(), f) {
		return f, nil
	}
	return "", fmt.Errorf("unknown format %q: use one of %v", name, Formats())
}

const (
	csvHeading = "from,to,change_ratio,insertion_ratio,deletion_ratio,growth_ratio," +
		"vocabulary_dynamicity,vocabulary_insertion_dynamicity,vocabulary_deletion_dynamicity," +
		"entity_additions,entity_deletions,triples_per_entity_change,object_updates,orphan_additions,orphan_deletions"
	tableHeading = "FROM\tTO\tCHANGE\tINSERT\tDELETE\tGROWTH\tVOCAB\tVOCAB+\tVOCAB-\tENTITY+\tENTITY-\tPER ENTITY\tUPDATES\tORPHAN+\tORPHAN-"
)

func (m *Metrics) cells(decimals int, undefined string) []string {
	r := func(r Ratio) string { return r.format(decimals, undefined) }
	n := func(n int64) string { return strconv.FormatInt(n, 10) }
	return []string{
		strconv.Itoa(m.From), strconv.Itoa(m.To), r(m.ChangeRatio), r(m.InsertionRatio), r(m.DeletionRatio), r(m.GrowthRatio),
		r(m.VocabularyDynamicity), r(m.VocabularyInsertionDynamicity), r(m.VocabularyDeletionDynamicity),
		n(m.EntityAdditions), n(m.EntityDeletions), r(m.TriplesPerEntityChange), n(m.ObjectUpdates), n(m.OrphanAdditions), n(m.OrphanDeletions),
	}
}

// Write writes a stream of metrics. If the stream fails, JSON lacks its end.
func Write(w io.Writer, format Format, metrics iter.Seq2[Metrics, error]) error {
	out := bufio.NewWriter(w)
	var err error
	switch format {
	case Table:
		table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
		if err = writeLines(table, tableHeading, metrics, func(m Metrics) string { return strings.Join(m.cells(4, "-"), "\t") }); err == nil {
			err = table.Flush()
		}
	case CSV:
		err = writeLines(out, csvHeading, metrics, func(m Metrics) string { return strings.Join(m.cells(-1, ""), ",") })
	case JSON:
		err = writeJSON(out, metrics)
	default:
		err = fmt.Errorf("unknown format %q: use one of %v", format, Formats())
	}
	if err != nil {
		return err
	}
	return out.Flush()
}

func writeLines(w io.Writer, heading string, metrics iter.Seq2[Metrics, error], line func(Metrics) string) error {
	if _, err := fmt.Fprintln(w, heading); err != nil {
		return err
	}
	for m, err := range metrics {
		if err == nil {
			_, err = fmt.Fprintln(w, line(m))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func writeJSON(w io.Writer, metrics iter.Seq2[Metrics, error]) error {
	before, end := "[\n", "[]\n"
	for m, err := range metrics {
		var object []byte
		if err == nil {
			object, err = json.Marshal(m)
		}
		if err == nil {
			_, err = fmt.Fprintf(w, "%s  %s", before, object)
		}
		if before, end = ",\n", "\n]\n"; err != nil {
			return err
		}
	}
	_, err := io.WriteString(w, end)
	return err
}
