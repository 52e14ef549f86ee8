package compat

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/input"
)

func evaluate(ctx context.Context, env Env, args []string) error {
	switch {
	case len(args) == 6 && args[0] == "ingest":
		return evaluateIngest(ctx, env, args[1:])
	case len(args) == 3 && args[0] == "query", len(args) == 8 && args[0] == "ingest-query":
		queries, err := readQueries(args[len(args)-2], args[len(args)-1])
		if err == nil && len(args) == 8 {
			err = evaluateIngest(ctx, env, args[1:6])
		}
		if err != nil {
			return err
		}
		return env.withView(func(view *archive.View) error { return queries.run(ctx, env, view) })
	}
	return ErrUsage
}

// evaluateIngest takes versions FIRST to LAST of a BEAR folder, which counts from 1.
func evaluateIngest(ctx context.Context, env Env, args []string) error {
	strategy, err := parseStrategy(args[0], args[1])
	first, badFirst := number("the first index", args[3], 1)
	last, badLast := number("the last index", args[4], max(first, 1))
	if err := cmp.Or(err, badFirst, badLast); err != nil {
		return err
	}
	plan, err := input.NewPlan(args[2:3], nil, nil)
	if err != nil {
		return err
	}
	if last > len(plan.Steps) {
		return fmt.Errorf("%s has %d versions, not %d", args[2], len(plan.Steps), last)
	}
	plan.Steps = plan.Steps[first-1 : last]
	return env.ingesting(strategy, first-1, func(a *archive.Archive) error {
		feed := input.Start(plan, input.Options{})
		defer feed.Stop()
		for {
			if err := ingestGroup(ctx, env, a, feed); errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
		}
	})
}

// Versions that come faster than this share a sync. Its time counts towards the
// last of them, and all report the size after it.
const groupTime = 500 * time.Millisecond

func ingestGroup(ctx context.Context, env Env, a *archive.Archive, feed *input.Feed) error {
	start := time.Now()
	batch, err := a.Begin()
	if err != nil {
		return err
	}
	defer batch.Close()
	var results []archive.Result
	marks := []time.Time{start}
	for err == nil && time.Since(start) < groupTime {
		var version input.Version
		if version, err = feed.Next(ctx, time.Time{}); err != nil {
			break
		}
		var r archive.Result
		if r, err = batch.Append(ctx, inputOf(version), archive.CommitOptions{}); err == nil {
			results, marks = append(results, r), append(marks, time.Now())
		}
	}
	if len(results) == 0 || batch.Err() != nil {
		return err
	}
	if err := batch.Commit(ctx); err != nil {
		return err
	}
	marks[len(results)] = time.Now()
	size, failed := diskUse(env.Dir)
	for i, r := range results {
		changes, ms := r.Added+r.Deleted+r.AlreadyPresent+r.AlreadyAbsent, marks[i+1].Sub(marks[i]).Seconds()*1e3
		fmt.Fprintf(env.Out, "%d,%d,%.3f,%.0f,%d\n", r.Number, changes, ms, float64(changes)/max(ms, 1e-3), size)
	}
	return cmp.Or(failed, env.Out.Flush(), err)
}

func inputOf(v input.Version) archive.Input {
	if v.Dump {
		return archive.Dump(v.Triples())
	}
	return archive.DatasetPatch(v.Changes)
}
