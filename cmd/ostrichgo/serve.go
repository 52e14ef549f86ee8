package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/cmd/ostrichgo/internal/collector"
	"github.com/ostrichgo/ostrichgo/internal/httplimit"
	"github.com/ostrichgo/ostrichgo/sparql/endpoint"
)

func serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve ARCHIVE",
		Short: "Publish an archive as SPARQL and Triple Pattern Fragments",
		Long: `Serve an archive over HTTP, read-only: /sparql follows the SPARQL 1.1 Protocol,
and /fragments is Triple or Quad Pattern Fragments with Memento. Versions that another
process commits show at once. Ctrl-C lets running requests finish.`,
		Example: `  ostrichgo serve people
  ostrichgo serve people --listen :8080 --cors --timeout 10s`,
		Args: argCounts(1),
	}
	var opts endpoint.Options
	flags := cmd.Flags()
	listen := flags.String("listen", "127.0.0.1:8080", "the `ADDRESS` to listen on")
	flags.DurationVar(&opts.Timeout, "timeout", 30*time.Second, "the longest that a request may take")
	parsedFlag(cmd, &opts.Memory, parseSize, "memory", "SIZE", "the most memory that one query may use (default 256MiB)")
	tempFlags(cmd, &opts.TempDir, &opts.TempLimit)
	flags.IntVar(&opts.Concurrency, "concurrency", 0, "how many requests to work on at once (default twice the cores)")
	flags.StringSliceVar(&opts.Origins, "cors", nil, "let web pages read: from any origin, or as --cors=`ORIGINS` from these")
	flags.Lookup("cors").NoOptDefVal = "*"
	flags.StringVar(&opts.BaseURL, "base-url", "", "the `URL` that clients see, if there is a proxy in front")
	cmd.RunE = action(func(ctx context.Context, args []string) error {
		if opts.Timeout <= 0 || opts.Concurrency < 0 {
			return usagef("--timeout and --concurrency must be above 0")
		}
		return withArchive(args[0], archive.Options{}, func(a *archive.Archive, view *archive.View) error {
			// A view that stayed open would keep the writer from reusing pages.
			if err := view.Close(); err != nil {
				return err
			}
			opts.Log = logChanges()
			collector.Bound(cmp.Or(opts.Memory, 256<<20))
			return serve(ctx, *listen, endpoint.Handler(a, opts), httplimit.NewGate(httplimit.Limits(opts.Concurrency, opts.Timeout)))
		})
	})
	return cmd
}

// logChanges prints each error, unless it repeats the last.
func logChanges() func(error) {
	var mu sync.Mutex
	var last string
	return func(err error) {
		mu.Lock()
		defer mu.Unlock()
		if err.Error() != last {
			last = err.Error()
			warn(last)
		}
	}
}

func serve(ctx context.Context, address string, handler http.Handler, heads *httplimit.Gate) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return err
	}
	fmt.Fprintf(stderr, "serving http://%s/sparql and http://%[1]s/fragments\n", listener.Addr())
	server := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute, ErrorLog: log.New(stderr, warning, 0)}
	listener = heads.GuardHeads(server, listener)
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	const grace = 3 * time.Second
	waiting, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	if err := server.Shutdown(waiting); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return server.Close()
}
