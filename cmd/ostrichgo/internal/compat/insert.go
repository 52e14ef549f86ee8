package compat

import (
	"context"
	"fmt"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func insert(ctx context.Context, env Env, args []string) (err error) {
	verbose := len(args) > 0 && args[0] == "-v"
	if verbose {
		args = args[1:]
	}
	var strategy archive.Strategy
	if len(args) > 2 && args[0] == "-s" {
		if strategy, err = parseStrategy(args[1], args[2]); err != nil {
			return err
		}
		args = args[3:]
	}
	if len(args) == 0 {
		return ErrUsage
	}
	version, err := number("the patch id", args[0], 0)
	if err != nil {
		return err
	}
	opts := archive.IngestOptions{Format: rdf.NTriples}
	files := &opts.Add
	for _, arg := range args[1:] {
		switch arg {
		case "+":
			files = &opts.Add
		case "-":
			files = &opts.Delete
		default:
			*files = append(*files, arg)
		}
	}
	opts.Committed = func(_ string, r archive.Result) {
		if verbose {
			fmt.Fprintf(env.Out, "Inserted %d for version %d.\n", r.Added+r.Deleted+r.AlreadyPresent+r.AlreadyAbsent, r.Number)
		}
	}
	return env.ingesting(strategy, version, func(a *archive.Archive) error {
		if len(opts.Add)+len(opts.Delete) > 0 {
			return a.Ingest(ctx, nil, opts)
		}
		r, err := a.Commit(ctx, archive.Input{}, archive.CommitOptions{})
		if err == nil {
			opts.Committed("", r)
		}
		return err
	})
}
