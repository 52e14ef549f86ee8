package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/syntax/visible"
)

func logCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "log ARCHIVE",
		Short: "List the versions",
		Example: `  ostrichgo log people
  ostrichgo log people --json`,
		Args: argCounts(1),
	}
	asJSON := cmd.Flags().Bool("json", false, "print a JSON array, oldest first")
	cmd.RunE = action(func(_ context.Context, args []string) error {
		if *asJSON {
			return printFrom(args[0], printLogJSON)
		}
		return printFrom(args[0], printLogTable)
	})
	return cmd
}

func printLogJSON(out *bufio.Writer, view *archive.View) error {
	type entry struct {
		Version  int       `json:"version"`
		Time     time.Time `json:"time"`
		Tags     []string  `json:"tags"`
		Message  string    `json:"message"`
		Triples  int64     `json:"triples"`
		Added    int64     `json:"added"`
		Deleted  int64     `json:"deleted"`
		Snapshot bool      `json:"snapshot"`
	}
	entries := []entry{}
	for v, err := range view.Log() {
		if err != nil {
			return err
		}
		entries = append(entries, entry{v.Number, v.Time, append([]string{}, v.Tags...), v.Message, v.Triples, v.Added, v.Deleted, v.Snapshot})
	}
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(entries)
}

func printLogTable(out *bufio.Writer, view *archive.View) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "VERSION\tTIME\tTRIPLES\tADDED\tDELETED\tSTORED AS\tTAGS\tMESSAGE")
	for v, err := range view.Log() {
		if err != nil {
			return err
		}
		stored := "delta"
		if v.Snapshot {
			stored = "snapshot"
		}
		fmt.Fprintf(table, "%d\t%s\t%d\t%d\t%d\t%s\t%s\t%s\n",
			v.Number, v.Time.Format(time.RFC3339), v.Triples, v.Added, v.Deleted, stored, oneLine(strings.Join(v.Tags, ", ")), oneLine(v.Message))
	}
	return table.Flush()
}

// oneLine keeps text from breaking a table or steering the terminal.
func oneLine(text string) string {
	return visible.Line(strings.Map(func(r rune) rune {
		if r < ' ' && unicode.IsSpace(r) {
			return ' '
		}
		return r
	}, text))
}
