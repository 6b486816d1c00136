package main

import (
	"context"
	"errors"
	"log"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/internal/cli"
	"github.com/glue-cardest/glue/internal/serve"
)

func serveCommand() cli.Command {
	return cli.Command{
		Name:    "serve",
		Usage:   "MODEL --socket PATH [flags]",
		Summary: "Answer a query planner over a Unix socket",
		Details: `Only the socket's owner and group may connect. PostgreSQL does so through the
extension in postgres/.

The model is loaded again on SIGHUP and when its file changes; if the new one is
bad, the old one stays. SIGINT and SIGTERM finish the requests in hand, and remove
the socket.`,
		Examples: []string{
			`glueq serve shop.glue --socket /var/run/postgresql/glue.sock`,
			`glueq serve shop.glue --socket /run/glue/shop.sock --group postgres`,
		},
		MinArgs: 1, MaxArgs: 1,
		Setup: func(flags *pflag.FlagSet) cli.Action {
			f := &serveFlags{limits: serve.DefaultLimits()}
			f.declare(flags)
			return f.run
		},
	}
}

type serveFlags struct {
	model         modelFlags
	socket, group string
	limits        serve.Limits
	watch         time.Duration
}

func (f *serveFlags) declare(flags *pflag.FlagSet) {
	flags.StringVar(&f.socket, "socket", "", "listen at `PATH`")
	flags.StringVar(&f.group, "group", "", "give the socket to the group `NAME`")
	flags.IntVar(&f.limits.RequestBytes, "max-request", f.limits.RequestBytes, "refuse a request of more than `BYTES`")
	flags.IntVar(&f.limits.Connections, "max-connections", f.limits.Connections, "refuse more than `N` connections at once")
	flags.DurationVar(&f.limits.Idle, "idle-timeout", f.limits.Idle, "close a connection that asks nothing for `DURATION`")
	flags.DurationVar(&f.watch, "watch", time.Second, "look for a changed model every `DURATION`; 0 leaves it to SIGHUP")
	f.model.declare(flags)
}

func (f *serveFlags) run(ctx context.Context, args []string, s cli.Streams) (err error) {
	switch {
	case f.socket == "":
		return cli.Usagef("--socket is required")
	case f.limits.RequestBytes <= 0 || f.limits.Connections <= 0 || f.limits.Idle <= 0:
		return cli.Usagef("--max-request, --max-connections and --idle-timeout must be positive")
	}
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)

	model, err := serve.OpenModel(args[0], f.model.options()...)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, model.Close()) }()
	listener, err := serve.Listen(ctx, f.socket, f.group)
	if err != nil {
		return err
	}
	logf := log.New(s.Err, "", log.LstdFlags).Printf
	model.Logf = logf
	logf("serving %s on %s", args[0], f.socket)

	var watching sync.WaitGroup
	watching.Go(func() { model.Watch(ctx, hangups, time.Tick(f.watch), logf) })
	server := serve.Server{NewAnswerer: model.NewAnswerer, Limits: f.limits, Logf: logf}
	server.Serve(ctx, listener)
	watching.Wait()
	logf("stopped")
	return nil
}
