// Command gluec compiles a database into a Glue artifact.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/glue-cardest/glue/internal/cli"
)

var program = cli.Program{
	Name:     "gluec",
	Summary:  "Compile a database into a model of its join sizes.",
	Commands: []cli.Command{buildCommand, updateCommand, checkCommand, watchCommand, inspectCommand},
}

func main() { os.Exit(run()) }

// heapLimit is the heap past which garbage is collected early. A large build's
// heap holds few pointers, so that costs little.
const heapLimit = 2 << 30

func run() int {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(heapLimit)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	return program.Run(ctx, os.Args[1:], cli.Standard())
}
