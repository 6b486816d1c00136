// Command gluec compiles a database into a Glue artifact.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/glue-cardest/glue/internal/cli"
)

var program = cli.Program{
	Name:     "gluec",
	Summary:  "Compile a database into a model of its join sizes.",
	Commands: []cli.Command{buildCommand, inspectCommand},
}

func main() { os.Exit(run()) }

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	return program.Run(ctx, os.Args[1:], cli.Standard())
}
