package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func greeter(flags *pflag.FlagSet) Action {
	word := flags.String("word", "hello", "the greeting")
	return func(_ context.Context, args []string, s Streams) error {
		failures := map[string]error{"broken": errors.New("no voice"), "quiet": ErrReported, "wrong": Usagef("not a name")}
		if err := failures[args[0]]; err != nil {
			return err
		}
		_, err := fmt.Fprintln(s.Out, *word, args[0])
		return err
	}
}

func TestRun(t *testing.T) {
	program := Program{Name: "say", Commands: []Command{
		{Name: "greet", Usage: "NAME", Examples: []string{"say greet world"}, MinArgs: 1, MaxArgs: 1, Setup: greeter},
	}}
	for _, c := range []struct {
		args     string
		status   int
		out, err string
	}{
		{"greet world --word hi", 0, "hi world\n", ""},
		{"--help", 0, "say greet world", ""},
		{"help greet", 0, "--word", ""},
		{"greet -h", 0, "Examples:", ""},
		{"--version", 0, "say ", ""},
		{"", 2, "", "Commands:"},
		{"gret", 2, "", `did you mean "greet"`},
		{"greet", 2, "", "too few arguments"},
		{"greet a b", 2, "", `unexpected argument "b"`},
		{"greet a --loud", 2, "", "--loud"},
		{"greet wrong", 2, "", "say greet --help"},
		{"greet broken", 1, "", "say greet: no voice\n"},
		{"greet quiet", 1, "", ""},
	} {
		var out, err strings.Builder
		status := program.Run(t.Context(), strings.Fields(c.args), Streams{Out: &out, Err: &err})
		holds := func(got, want string) bool { return strings.Contains(got, want) && (want != "" || got == "") }
		if status != c.status || !holds(out.String(), c.out) || !holds(err.String(), c.err) {
			t.Errorf("say %s: status %d, output %q, error %q", c.args, status, out.String(), err.String())
		}
	}
}

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{"4096": 4096, "256KiB": 256 << 10, "1.5 m": 3 << 19, "2MB": 2e6} {
		if got, err := ParseSize(text); got != want || err != nil {
			t.Errorf("ParseSize(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "-1", "KiB", "1.2.3", "5 parsecs", "99999999999999GiB"} {
		if got, err := ParseSize(text); err == nil {
			t.Errorf("ParseSize(%q) = %d, want an error", text, got)
		}
	}
}

func TestMessagesHidePasswords(t *testing.T) {
	for _, message := range []string{
		`unexpected argument "postgres://ann:hunter2@db/shop"`, "stat postgres:/ann:hun@ter2@db: no such file", "open postgresql://db?password=hunter2&x=1",
	} {
		if got := withoutSecrets(message); strings.Contains(got, "ter2") || !strings.Contains(got, "db") {
			t.Errorf("%s becomes %s", message, got)
		}
	}
}
