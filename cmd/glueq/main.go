// Command glueq estimates how many rows SQL queries return, from an artifact
// that gluec compiled, and measures those estimates' accuracy and speed.
package main

import (
	"context"
	"os"

	"github.com/glue-cardest/glue/internal/cli"
)

func main() {
	program := cli.Program{
		Name:     "glueq",
		Summary:  "Estimate how many rows SQL queries return, from a model that gluec compiled.",
		Commands: []cli.Command{estimateCommand(), subplansCommand(), explainCommand(), evalCommand(), benchCommand(), serveCommand()},
	}
	os.Exit(program.Run(context.Background(), os.Args[1:], cli.Standard()))
}
