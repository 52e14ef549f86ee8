package compat

import (
	"context"
	"fmt"
	"strconv"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// query runs a tool whose arguments are some versions, a pattern and perhaps an offset.
func query[T any](ctx context.Context, env Env, args []string, versions int,
	ask func(view *archive.View, versions []int, p rdf.Pattern) archive.Query[T], format func([]byte, T) []byte,
) (err error) {
	if len(args) != versions+3 && len(args) != versions+4 {
		return ErrUsage
	}
	numbers, offset := make([]int, versions), 0
	for i := 0; i < versions && err == nil; i++ {
		numbers[i], err = number("a patch id", args[i], 0)
	}
	if len(args) == versions+4 && err == nil {
		offset, err = number("the offset", args[versions+3], 0)
	}
	if err != nil {
		return err
	}
	pattern, err := parsePattern(args[versions:])
	if err != nil {
		return err
	}
	return env.withView(func(view *archive.View) error {
		q := ask(view, numbers, pattern)
		count, err := q.Count(ctx)
		if err != nil {
			return err
		}
		fmt.Fprintln(env.Stderr, "Count:", count)
		for result, err := range q.Offset(int64(offset)).All(ctx) {
			if err == nil {
				_, err = env.Out.Write(append(format(env.Out.AvailableBuffer(), result), '\n'))
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func queryAt(ctx context.Context, env Env, args []string) error {
	ask := func(view *archive.View, v []int, p rdf.Pattern) archive.Query[rdf.Triple] { return view.At(v[0], p) }
	return query(ctx, env, args, 1, ask, appendTriple)
}

func queryDiff(ctx context.Context, env Env, args []string) error {
	ask := func(view *archive.View, v []int, p rdf.Pattern) archive.Query[rdf.Change] {
		return view.Diff(v[0], v[1], p)
	}
	return query(ctx, env, args, 2, ask, func(dst []byte, c rdf.Change) []byte {
		if c.Deleted {
			return appendTriple(append(dst, "- "...), c.Triple)
		}
		return appendTriple(append(dst, "+ "...), c.Triple)
	})
}

func queryHistory(ctx context.Context, env Env, args []string) error {
	ask := func(view *archive.View, _ []int, p rdf.Pattern) archive.Query[archive.TripleVersions] {
		return view.History(p)
	}
	return query(ctx, env, args, 0, ask, func(dst []byte, t archive.TripleVersions) []byte {
		dst = append(appendTriple(dst, t.Triple), " :: [ "...)
		for first, last := range t.Versions.Ranges() {
			for v := first; v <= last; v++ {
				dst = append(strconv.AppendInt(dst, int64(v), 10), ' ')
			}
		}
		return append(dst, ']')
	})
}
