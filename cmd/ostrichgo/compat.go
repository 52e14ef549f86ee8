package main

import (
	"bufio"
	"context"
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ostrichgo/ostrichgo/cmd/ostrichgo/internal/compat"
)

func compatCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compat TOOL ARG...",
		Short: "Stand in for the programs of C++ OSTRICH",
		Long: `Take the arguments of a program of C++ OSTRICH and print its format, on the
archive in the current folder. The strategies are never, interval, aggchange,
time and adaptive.`,
		Example: `  ostrichgo compat insert 0 + first.nt
  ostrichgo compat insert 1 + added.nt - deleted.nt
  ostrichgo compat query-version-materialized 1 http://example.org/ada '?' '?'
  ostrichgo compat evaluate ingest interval 5 ../bear-b-daily 1 89`,
		RunE: func(_ *cobra.Command, args []string) error {
			var names []string
			for _, tool := range compat.Tools() {
				names = append(names, tool.Name)
			}
			return usagef("%q is not one of the tools: %s", strings.Join(args, " "), strings.Join(names, ", "))
		},
	}
	for _, tool := range compat.Tools() {
		cmd.AddCommand(toolCommand(tool))
	}
	return cmd
}

func toolCommand(tool compat.Tool) *cobra.Command {
	cmd := &cobra.Command{
		Use: tool.Name + " " + tool.Usage, Short: "As ostrich-" + tool.Name,
		DisableFlagParsing: true, DisableFlagsInUseLine: true,
	}
	cmd.RunE = action(func(ctx context.Context, args []string) error {
		if len(args) == 1 && (args[0] == "--help" || args[0] == "-h") {
			return cmd.Help()
		}
		err := buffered(os.Stdout, func(out *bufio.Writer) error {
			return tool.Run(ctx, compat.Env{Dir: ".", Out: out, Stderr: os.Stderr}, args)
		})
		if errors.Is(err, compat.ErrUsage) {
			return usagef("%w; the form is: %s", err, cmd.UseLine())
		}
		return err
	})
	return cmd
}
