package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func ingestCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "ingest ARCHIVE [INPUT...]",
		Short: "Append versions, creating the archive if need be",
		Long: `Append versions to an archive, creating it if need be. Inputs are taken in the
order given, and "-" is standard input.

A dump is one version: the whole new state, which is compared with the last. It
may be N-Triples, Turtle, RDF/XML, N-Quads, TriG or HDT, plain or compressed with
gzip, bzip2, xz or zstd. An RDF Patch is one version for each transaction, or one
if it has none. A BEAR or OSTRICH folder, or a frozen file, is its whole history.
--add and --delete make one version from a changeset instead.

--dataset gives the archive named graphs, for good. A dump is then the whole data
set, and graphs that it lacks are dropped. With --into it is that one graph.

If an input is bad, the versions before it are committed and nothing of its own.`,
		Example: `  ostrichgo ingest people 2023.nt 2024.nt.gz
  ostrichgo ingest people today.nt --tag spring --message 'Spring release'
  ostrichgo ingest people --add joined.nt --delete left.nt
  ostrichgo ingest catalogue --dataset all.trig
  ostrichgo ingest catalogue --into http://example.org/books books.ttl
  ostrichgo ingest bear bear-b-daily/ --strategy periodic:10`,
		Args: argCounts(-1),
	}
	var open archive.Options
	opts := archive.IngestOptions{Stdin: os.Stdin}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringArrayVar(&opts.Add, "add", nil, "a `FILE` of triples to add; may repeat")
	flags.StringArrayVar(&opts.Delete, "delete", nil, "a `FILE` of triples to delete; may repeat")
	commitFlags(cmd, &opts.Commit)
	flags.BoolVar(&opts.Commit.Strict, "strict", false, "refuse to add a present triple or delete an absent one")
	skip := flags.Bool("skip-invalid", false, "leave out bad lines and the triples with a bad term, and report them")
	parsedFlag(cmd, &opts.Format, rdf.ParseFormat, "format", "F", "the syntax of the inputs (default by extension, else by content)", names(rdf.Formats())...)
	flags.StringVar(&opts.Base, "base", "", "the `IRI` that relative ones are resolved against")
	flags.BoolVar(&open.Dataset, "dataset", false, "make it a dataset archive, for good; what it holds becomes its default graph")
	flags.Func("into", "the one `GRAPH` that the inputs replace or change: an IRI or default", func(text string) error {
		if text == "" || opts.Into != "" {
			return errors.New("give it once, with an IRI or default")
		}
		opts.Into = text
		return nil
	})
	flags.StringVar(&opts.Graph, "graph", "", "which `GRAPH` to take from quads: an IRI, default or union")
	flags.StringVar(&opts.Encoding, "encoding", "", "the encoding `NAME` of inputs that are not Unicode, such as windows-1252")
	flags.BoolVar(&opts.KeepLineEnds, "keep-line-ends", false, "keep CRLF in the long strings of Turtle and TriG files whose lines end so")
	flags.BoolVar(&opts.HDTEscapes, "hdt-escapes", false, "resolve N-Triples escapes in HDT, which the snapshots of C++ OSTRICH have")
	flags.BoolVar(&opts.RelabelBlankNodes, "relabel-blank-nodes", false, "label the blank nodes of dumps by their structure, for writers that renumber them; remembered until =false")
	strategyFlag(cmd, &open.Strategy)
	layoutFlag(cmd, &opts.Layout)
	hdtFlag(cmd, &open.HDTSnapshots)
	memoryFlag(cmd, &open.Memory)

	cmd.RunE = action(func(ctx context.Context, args []string) error {
		switch inputs, changeset := len(args) > 1, len(opts.Add)+len(opts.Delete) > 0; {
		case inputs && changeset:
			return usagef("give inputs, or --add and --delete, but not both")
		case !inputs && !changeset && open.Dataset && flags.NFlag() == 1:
			return makeDataset(ctx, args[0])
		case !inputs && !changeset:
			return usagef("nothing to ingest: give inputs after the archive, or --add or --delete")
		}
		opts.KeepBlankNodeLabels = flags.Changed("relabel-blank-nodes") && !opts.RelabelBlankNodes
		if err := opts.Validate(); err != nil {
			return usageError{err}
		}
		defer watchFormat(args[0])()
		r := ingestReport{progress: newProgress()}
		defer r.finish()
		opts.Progress, opts.Committed = r.reading, r.committed
		opts.Warn = func(message string) { r.say(warning + message) }
		if *skip {
			opts.Skip = r.skip
		}
		return archive.Ingest(ctx, args[0], opening(open), args[1:], opts)
	})
	return cmd
}

// makeDataset converts an archive without adding a version.
func makeDataset(ctx context.Context, path string) error {
	return withArchive(path, archive.Options{Write: true, Dataset: true}, func(a *archive.Archive, _ *archive.View) error {
		return convert(ctx, a, path)
	})
}

// convert is makeDataset for an archive that was opened as one.
func convert(ctx context.Context, a *archive.Archive, path string) error {
	batch, err := a.Begin()
	if err != nil {
		return err
	}
	if err = batch.Commit(ctx); err == nil {
		fmt.Fprintln(stderr, path+" is now a dataset archive; in SPARQL, GRAPH ?g now means its named graphs, and SERVICE ?v its versions")
	}
	return err
}

// ingestReport tells of each version and skipped line, until there are too many.
type ingestReport struct {
	*progress
	versions, listed int
	lines, triples   int // that were skipped
	last             *rdf.SyntaxError
	unlisted         []archive.Result // the first and last of the versions not told of
	present, absent  int64            // in those
}

const (
	mostVersionsListed = 100
	mostLinesListed    = 100
)

func (r *ingestReport) committed(name string, v archive.Result) {
	if r.versions++; r.versions > mostVersionsListed {
		r.unlisted = append(r.unlisted[:min(len(r.unlisted), 1)], v)
		r.present, r.absent = r.present+v.AlreadyPresent, r.absent+v.AlreadyAbsent
		return
	}
	r.say(describeCommit(v, "from "+name))
}

func describeCommit(v archive.Result, how string) string {
	return fmt.Sprintf("version %d: %s (+%d -%d) %s%s",
		v.Number, counted(v.Triples, "triple"), v.Added, v.Deleted, how, graphNews(v)+ignored(v.AlreadyPresent, v.AlreadyAbsent))
}

func graphNews(v archive.Result) (text string) {
	if v.GraphsCreated > 0 {
		text += "; " + counted(v.GraphsCreated, "graph") + " created"
	}
	if v.GraphsDropped > 0 {
		text += "; " + counted(v.GraphsDropped, "graph") + " dropped"
	}
	return text
}

func ignored(present, absent int64) (text string) {
	if present > 0 {
		text += "; " + counted(present, "addition") + " already present"
	}
	if absent > 0 {
		text += "; " + counted(absent, "deletion") + " already absent"
	}
	return text
}

func counted[N int | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// skip lists a bad term once for all the triples in a row that use it.
func (r *ingestReport) skip(bad *rdf.SyntaxError) {
	if bad.InTerm {
		r.triples++
	} else {
		r.lines++
	}
	if bad == r.last {
		return
	}
	if r.last, r.listed = bad, r.listed+1; r.listed <= mostLinesListed {
		r.say("skipped " + bad.Error())
	}
}

func (r *ingestReport) finish() {
	r.close()
	if n := len(r.unlisted); n > 0 {
		last := r.unlisted[n-1]
		r.say(fmt.Sprintf("versions %d to %d: %s in the last%s", r.unlisted[0].Number, last.Number, counted(last.Triples, "triple"), ignored(r.present, r.absent)))
	}
	var skipped []string
	if r.lines > 0 {
		skipped = append(skipped, counted(r.lines, "invalid line"))
	}
	if r.triples > 0 {
		skipped = append(skipped, counted(r.triples, "invalid triple"))
	}
	if summary := "skipped " + strings.Join(skipped, " and "); r.listed > mostLinesListed {
		r.say(fmt.Sprintf("%s; the first %d are listed above", summary, mostLinesListed))
	} else if r.listed > 0 {
		r.say(summary)
	}
}
