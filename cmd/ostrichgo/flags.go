package main

import (
	"errors"
	"math"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ostrichgo/ostrichgo/archive"
)

// parsed is a flag whose value a function reads.
type parsed[T any] struct {
	value      *T
	parse      func(string) (T, error)
	kind, text string
}

func (p *parsed[T]) String() string { return p.text }
func (p *parsed[T]) Type() string   { return p.kind }

func (p *parsed[T]) Set(text string) (err error) {
	p.text = text
	*p.value, err = p.parse(text)
	return err
}

// parsedFlag adds a flag. The choices are offered to shell completion.
func parsedFlag[T any](cmd *cobra.Command, value *T, parse func(string) (T, error), name, kind, usage string, choices ...string) {
	cmd.Flags().Var(&parsed[T]{value: value, parse: parse, kind: kind}, name, usage)
	// This fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

func names[S ~string](values []S) (all []string) {
	for _, v := range values {
		all = append(all, string(v))
	}
	return all
}

func parseCount(text string) (int64, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < 0 {
		return 0, errors.New("it must be a whole number from 0")
	}
	return n, nil
}

func parseSize(text string) (int64, error) {
	number := strings.TrimRight(strings.ToUpper(text), "KMGTIB ")
	unit := strings.TrimSpace(strings.ToUpper(text)[len(number):])
	value, err := strconv.ParseFloat(number, 64)
	known := unit == "" || unit == "B"
	for i, letter := range []string{"K", "M", "G", "T"} {
		switch unit {
		case letter, letter + "IB":
			value, known = value*math.Pow(1024, float64(i+1)), true
		case letter + "B":
			value, known = value*math.Pow(1000, float64(i+1)), true
		}
	}
	if err != nil || !known || !(value >= 1<<10 && value < 1<<60) {
		return 0, errors.New("it must be a size such as 512MiB or 2GiB")
	}
	return int64(value), nil
}

func memoryFlag(cmd *cobra.Command, memory *int64) {
	parsedFlag(cmd, memory, func(text string) (int64, error) {
		size, err := parseSize(text)
		if err == nil {
			// Left alone, the collector lets the heap grow to twice what is in use.
			const runtimeNeeds = 64 << 20
			debug.SetMemoryLimit(size + size/4 + runtimeNeeds)
		}
		return size, err
	}, "memory", "SIZE", "memory to work in; what does not fit is sorted on disk (default 1GiB)")
}

func strategyFlag(cmd *cobra.Command, strategy *archive.Strategy) {
	parsedFlag(cmd, strategy, archive.ParseStrategy, "strategy", "S",
		"when to take snapshots: adaptive, never, periodic:D, change-ratio:GAMMA or time:THETA; the archive remembers it",
		"adaptive", "never", "periodic:", "change-ratio:", "time:")
}

func hdtFlag(cmd *cobra.Command, setting *archive.Setting) {
	cmd.Flags().BoolFunc("hdt-snapshots", "give every snapshot an HDT file, and not only the first; remembered until =false", func(text string) error {
		on, err := strconv.ParseBool(text)
		if *setting = archive.Off; on {
			*setting = archive.On
		}
		return err
	})
}

const versionHelp = `A version is a number from 0, "latest", a tag, or a date or RFC 3339 time,
which means the newest version committed by then. V~N is N versions before V, and
BRANCH@V is a version of another branch.`

func atFlag(cmd *cobra.Command, at *string) {
	cmd.Flags().StringVar(at, "at", "latest", "the version `V`: a number, latest, a tag, a date or a time")
}

// commitFlags adds those of every command that makes versions.
func commitFlags(cmd *cobra.Command, opts *archive.CommitOptions) {
	cmd.Flags().StringArrayVar(&opts.Tags, "tag", nil, "a `NAME` for the last new version; may repeat")
	cmd.Flags().StringVarP(&opts.Message, "message", "m", "", "a `TEXT` to keep with each new version")
	cmd.Flags().StringVar(&opts.Author, "author", "", "a `TEXT` that says who made each new version")
	parsedFlag(cmd, &opts.Time, archive.ParseTime, "time", "TIME", "the date or RFC 3339 time of each new version (default now)")
}
