// Package cli holds what the gluec and glueq commands share: subcommand
// dispatch, help, exit statuses, and the spelling of numbers and sizes.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/internal/model/label"
)

// The exit statuses.
const (
	exitOK      = 0
	exitFailure = 1
	exitUsage   = 2
)

// ErrReported makes a command fail without a message, for an Action that has
// already said what went wrong.
var ErrReported = errors.New("failed")

// Streams are a command's standard input, output and error.
type Streams struct {
	In       io.Reader
	Out, Err io.Writer
}

// Standard returns the streams of the process.
func Standard() Streams { return Streams{os.Stdin, os.Stdout, os.Stderr} }

// Notef writes a line to standard error.
func (s Streams) Notef(format string, args ...any) {
	_, _ = fmt.Fprintf(s.Err, format+"\n", args...) // there is nowhere left to report a failure
}

// Action runs a subcommand, given the arguments that are not flags.
type Action func(ctx context.Context, args []string, s Streams) error

// Command is one subcommand.
type Command struct {
	Name             string
	Usage            string // what follows the name, such as "MODEL [flags]"
	Summary          string // one line
	Details          string // further paragraphs of help, or ""
	Examples         []string
	MinArgs, MaxArgs int
	// Setup declares the flags, and returns the Action that reads them.
	Setup func(flags *pflag.FlagSet) Action
}

// Program is a command with subcommands.
type Program struct {
	Name     string
	Summary  string
	Commands []Command
}

type usageError struct{ error }

// Usagef returns an error in how the command was called, which exits with status 2.
func Usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// Run runs the subcommand that args name, and returns the exit status: 0 for
// success, 1 for failure and 2 for wrong usage. args lacks the program's name.
func (p Program) Run(ctx context.Context, args []string, s Streams) int {
	if len(args) == 0 {
		_ = p.help(s.Err) // the status already says that the call was wrong
		return exitUsage
	}
	name, rest := args[0], args[1:]
	switch name {
	case "--version", "version":
		_, err := fmt.Fprintln(s.Out, p.Name, version())
		return finish(p.Name, err, s)
	case "-h", "--help", "help":
		if len(rest) == 0 {
			return finish(p.Name, p.help(s.Out), s)
		}
		name, rest = rest[0], []string{"--help"}
	}
	names := make([]string, len(p.Commands))
	for i, c := range p.Commands {
		names[i] = c.Name
	}
	i := slices.Index(names, name)
	if i < 0 {
		return finish(p.Name, Usagef("unknown command %q%s", name, label.Hint(name, names)), s)
	}
	called := p.Name + " " + name
	return finish(called, p.Commands[i].run(ctx, called, rest, s), s)
}

func (c Command) run(ctx context.Context, called string, args []string, s Streams) error {
	flags := pflag.NewFlagSet(called, pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.SortFlags = false
	action := c.Setup(flags)
	help := flags.BoolP("help", "h", false, "show this help")
	err := flags.Parse(args)
	switch {
	case err != nil:
		return usageError{err}
	case *help:
		return c.help(s.Out, called, flags)
	case flags.NArg() < c.MinArgs:
		return Usagef("too few arguments; usage: %s %s", called, c.Usage)
	case flags.NArg() > c.MaxArgs:
		return Usagef("unexpected argument %q; usage: %s %s", flags.Arg(c.MaxArgs), called, c.Usage)
	}
	return action(ctx, flags.Args(), s)
}

// secret matches the password of a server's URL, even one that was cleaned as a path.
var secret = regexp.MustCompile(`(?i)(postgres(?:ql)?:/+[^\s:/@]*:)\S*(@)|(password=)[^\s&"]*`)

// withoutSecrets hides passwords, since a URL given in the wrong place is quoted like any other argument.
func withoutSecrets(message string) string { return secret.ReplaceAllString(message, "$1$3...$2") }

// finish reports err, and returns the exit status for it.
func finish(called string, err error, s Streams) int {
	if err == nil {
		return exitOK
	}
	switch {
	case errors.Is(err, context.Canceled):
		s.Notef("%s: interrupted", called)
	case !errors.Is(err, ErrReported):
		s.Notef("%s: %s", called, withoutSecrets(err.Error()))
	}
	if errors.As(err, new(usageError)) {
		s.Notef("Run '%s --help' for usage.", called)
		return exitUsage
	}
	return exitFailure
}
