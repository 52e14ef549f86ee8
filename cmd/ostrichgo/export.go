package main

import (
	"bufio"
	"context"

	"github.com/spf13/cobra"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func exportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export ARCHIVE -o FILE",
		Short: "Write a version to a file",
		Long: "Write a version to a file. The extension picks the format: .nt, .ttl, .hdt or\n.rdfp, and then .gz or .zst to compress it. The file is replaced only once it\nis complete.\n\n" +
			versionHelp,
		Example: `  ostrichgo export people -o people.hdt
  ostrichgo export people --at spring -o spring.nt.gz`,
		Args: argCounts(1),
	}
	var at string
	var opts archive.ExportOptions
	atFlag(cmd, &at)
	output := cmd.Flags().StringP("output", "o", "", "the `FILE` to write, or - for standard output")
	parsedFlag(cmd, &opts.Format, rdf.ParseFormat, "format", "F", "the format, whatever the extension", "ntriples", "turtle", "hdt", "patch")
	bracketFlag(cmd, &opts.BracketBlankNodes)
	memoryFlag(cmd, &opts.Memory)
	cmd.RunE = action(func(ctx context.Context, args []string) error {
		if *output == "" {
			return usagef("name the file to write with -o FILE")
		}
		return printFrom(args[0], func(out *bufio.Writer, view *archive.View) error {
			version, err := view.Resolve(at)
			if err != nil {
				return err
			}
			if *output == "-" {
				return view.Export(ctx, version, out, opts)
			}
			defer startSpinner("writing " + *output).close()
			return view.ExportFile(ctx, version, *output, opts)
		})
	})
	return cmd
}
