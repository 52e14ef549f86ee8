package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/cmd/ostrichgo/internal/collector"
)

// withArchive opens an archive for use, and reports any damage worked around.
func withArchive(path string, opts archive.Options, use func(*archive.Archive, *archive.View) error) error {
	if opts.Write {
		defer watchFormat(path)()
	}
	a, err := archive.Open(path, opts)
	if err != nil {
		return err
	}
	view, err := a.View()
	if err == nil {
		for _, damage := range view.Warnings() {
			warn(damage.Error())
		}
		err = errors.Join(use(a, view), view.Close())
	}
	return errors.Join(err, a.Close())
}

// watchFormat returns what says, when it is called, that an archive has been upgraded since.
func watchFormat(path string) (report func()) {
	before, _ := archive.FormatOf(path) // opening it will say what is wrong
	return func() {
		if now, _ := archive.FormatOf(path); before > 0 && now > before {
			fmt.Fprintf(stderr, "upgraded %s from format %d to %d, which earlier releases cannot open\n", path, before, now)
		}
	}
}

// printFrom opens an archive for reading, and gives write standard output.
func printFrom(path string, write func(*bufio.Writer, *archive.View) error) error {
	collector.Delay()
	return withArchive(path, archive.Options{}, func(_ *archive.Archive, view *archive.View) error {
		return buffered(os.Stdout, func(out *bufio.Writer) error { return write(out, view) })
	})
}

// buffered flushes what write wrote even if it fails, so that no line is cut.
func buffered(w io.Writer, write func(*bufio.Writer) error) error {
	out := bufio.NewWriterSize(w, 64<<10)
	err := write(out)
	if flushed := out.Flush(); err == nil {
		err = flushed
	}
	return err
}
