package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/syntax/visible"
)

func logCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "log ARCHIVE",
		Short: "List the versions",
		Long:  "List the versions. With --graph, list those that created, changed or dropped\nthat graph, each with the graph's own revision and counts.",
		Example: `  ostrichgo log people
  ostrichgo log people --json
  ostrichgo log catalogue --graph http://example.org/books`,
		Args: argCounts(1),
	}
	asJSON := cmd.Flags().Bool("json", false, "print a JSON array, oldest first")
	choice := graphFlag(cmd)
	cmd.RunE = action(func(ctx context.Context, args []string) error {
		return printFrom(args[0], func(out *bufio.Writer, view *archive.View) error {
			graph, err := choice.name(ctx, view)
			if err != nil {
				return err
			}
			log := basics.Map(view.Log(), newLogEntry)
			if graph != "" {
				log = basics.Map(view.Graph(graph).Log(ctx), func(r archive.Revision) logEntry {
					e := newLogEntry(r.Version)
					e.Revision, e.Dropped = &r.Revision, &r.Dropped
					return e
				})
			}
			if *asJSON {
				return printLogJSON(out, log)
			}
			return printLogTable(out, log, graph != "")
		})
	})
	return cmd
}

type logEntry struct {
	Version  int       `json:"version"`
	Time     time.Time `json:"time"`
	Tags     []string  `json:"tags"`
	Message  string    `json:"message"`
	Triples  int64     `json:"triples"`
	Added    int64     `json:"added"`
	Deleted  int64     `json:"deleted"`
	Snapshot bool      `json:"snapshot"`
	Author   string    `json:"author"`
	Source   string    `json:"source"`
	Merged   string    `json:"merged"`
	// In the log of one graph.
	Revision *int  `json:"revision,omitempty"`
	Dropped  *bool `json:"dropped,omitempty"`
}

func newLogEntry(v archive.Version) logEntry {
	return logEntry{
		Version: v.Number, Time: v.Time, Tags: append([]string{}, v.Tags...), Message: v.Message,
		Triples: v.Triples, Added: v.Added, Deleted: v.Deleted, Snapshot: v.Snapshot, Author: v.Author, Source: v.Source, Merged: v.Merged,
	}
}

func printLogJSON(out *bufio.Writer, log iter.Seq2[logEntry, error]) error {
	entries := []logEntry{}
	for e, err := range log {
		if err != nil {
			return err
		}
		entries = append(entries, e)
	}
	return printJSON(out, entries)
}

func printJSON[T logEntry | graphEntry | branchEntry](out *bufio.Writer, entries []T) error {
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(entries)
}

func printLogTable(out *bufio.Writer, log iter.Seq2[logEntry, error], revisions bool) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if revisions {
		fmt.Fprint(table, "REVISION\t")
	}
	fmt.Fprintln(table, "VERSION\tTIME\tTRIPLES\tADDED\tDELETED\tSTORED AS\tTAGS\tMESSAGE")
	for e, err := range log {
		if err != nil {
			return err
		}
		stored, size := "delta", strconv.FormatInt(e.Triples, 10)
		if e.Snapshot {
			stored = "snapshot"
		}
		if revisions {
			if fmt.Fprintf(table, "%d\t", *e.Revision); *e.Dropped {
				size = "dropped"
			}
		}
		fmt.Fprintf(table, "%d\t%s\t%s\t%d\t%d\t%s\t%s\t%s\n",
			e.Version, e.Time.Format(time.RFC3339), size, e.Added, e.Deleted, stored, oneLine(strings.Join(e.Tags, ", ")), oneLine(e.remark()))
	}
	return table.Flush()
}

// remark is the message with the rest of what the table has no column for.
func (e *logEntry) remark() string {
	var notes []string
	if e.Merged != "" {
		notes = append(notes, "merges "+e.Merged)
	}
	if e.Author != "" {
		notes = append(notes, "by "+e.Author)
	}
	if len(notes) == 0 {
		return e.Message
	}
	return strings.TrimSpace(e.Message + " (" + strings.Join(notes, ", ") + ")")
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
