package cli

import (
	"cmp"
	"fmt"
	"io"
	"runtime/debug"
	"strings"

	"github.com/spf13/pflag"
)

// helpWidth is the column at which flags' descriptions wrap: a common terminal's.
const helpWidth = 80

func (p Program) help(w io.Writer) error {
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n\nUsage:\n  %s COMMAND [arguments]\n\nCommands:\n", p.Summary, p.Name)
	width := 0
	var examples []string
	for _, c := range p.Commands {
		width = max(width, len(c.Name))
		examples = append(examples, c.Examples[:min(1, len(c.Examples))]...)
	}
	for _, c := range p.Commands {
		fmt.Fprintf(&b, "  %-*s  %s\n", width, c.Name, c.Summary)
	}
	writeExamples(&b, examples)
	fmt.Fprintf(&b, "\nRun '%[1]s COMMAND --help' for a command's flags, and '%[1]s --version' for the version.\n", p.Name)
	_, err := io.WriteString(w, b.String())
	return err
}

func (c Command) help(w io.Writer, called string, flags *pflag.FlagSet) error {
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n\nUsage:\n  %s %s\n", c.Summary, called, c.Usage)
	if c.Details != "" {
		fmt.Fprintf(&b, "\n%s\n", c.Details)
	}
	fmt.Fprintf(&b, "\nFlags:\n%s", strings.ReplaceAll(flags.FlagUsagesWrapped(helpWidth), boolValues, strings.Repeat(" ", len(boolValues))))
	writeExamples(&b, c.Examples)
	_, err := io.WriteString(w, b.String())
	return err
}

func writeExamples(b *strings.Builder, examples []string) {
	if len(examples) > 0 {
		fmt.Fprintf(b, "\nExamples:\n  %s\n", strings.Join(examples, "\n  "))
	}
}

// release is set by the linker, in "make dist".
var release string

// version returns the release, or else what the Go tool stamped on the binary from its tag or commit.
func version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "(unknown)"
	}
	return cmp.Or(release, info.Main.Version) + " " + info.GoVersion
}

// boolValues is what pflag writes after every switch, where it is only noise.
const boolValues = "[=true|false]"
