package promises

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const flagsFile, reportsFile, settingsFile = "flags.tsv", "json.tsv", "settings.tsv"

// names has the type of each flag, JSON field or setting.
type names map[string]string

func (n names) text() (text []byte) {
	for _, name := range slices.Sorted(maps.Keys(n)) {
		text = fmt.Appendf(text, "%s\t%s\n", name, n[name])
	}
	return text
}

// lost lists the names in a recorded text that are gone, or have another type.
func (n names) lost(recorded []byte) (messages []string) {
	for line := range strings.SplitSeq(strings.TrimSpace(string(recorded)), "\n") {
		name, was, _ := strings.Cut(line, "\t")
		switch now, ok := n[name]; {
		case !ok:
			messages = append(messages, name+" is gone")
		case now != was:
			messages = append(messages, fmt.Sprintf("%s was %s, and is %s", name, was, now))
		}
	}
	return messages
}

func TestNames(t *testing.T) {
	for file, list := range map[string]func(product) (names, error){flagsFile: product.flags, reportsFile: product.reports, settingsFile: product.settings} {
		t.Run(file, func(t *testing.T) {
			now, err := list(today())
			if err != nil {
				t.Fatal(err)
			}
			eachRelease(t, func(t *testing.T, recorded fs.FS) {
				for _, message := range now.lost(must(fs.ReadFile(recorded, file))) {
					t.Error(message)
				}
			})
		})
	}
}

func TestOnlyAdditionsPassTheNameCheck(t *testing.T) {
	released := names{"a": "text", "b": "text", "c": "number"}.text()
	got := names{"a": "text", "c": "text", "d": "text"}.lost(released)
	if diff := cmp.Diff([]string{"b is gone", "c was number, and is text"}, got); diff != "" {
		t.Error(diff)
	}
}

var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z][\w-]*)  +\S`)
	flagLine    = regexp.MustCompile(`(?m)^  (?:(-\w),|   ) (--[\w-]+)( \S+)?.*(?:\n {7,}.*)*`)
)

// flags lists what the commands' help does.
func (p product) flags() (names, error) {
	all := names{}
	for _, program := range []string{"gluec", "glueq"} {
		help, err := output(p.command(program, "--help"))
		if err != nil {
			return nil, err
		}
		for _, word := range []string{"--version", "version", "-h", "--help", "help"} {
			if _, err := output(p.command(program, word)); err == nil {
				all[program+" "+word] = "command"
			}
		}
		for _, match := range commandLine.FindAllStringSubmatch(string(help), -1) {
			if err := p.addFlags(all, program, match[1]); err != nil {
				return nil, err
			}
		}
	}
	return all, nil
}

func (p product) addFlags(all names, program, command string) error {
	help, err := output(p.command(program, command, "--help"))
	called := program + " " + command + " "
	for _, match := range flagLine.FindAllStringSubmatch(string(help), -1) {
		entry, shorthand, name, placeholder := match[0], match[1], match[2], match[3]
		all[called+name] = "switch"
		if placeholder != "" {
			all[called+name] = p.flagType(program, command, name)
		}
		if shorthand != "" {
			all[called+shorthand] = name
		}
		if strings.Contains(entry, "(repeatable") {
			all[called+name+" again"] = "repeatable"
		}
	}
	return err
}

// flagType finds the widest kind of value that a flag takes, which help does not say.
// Flags are parsed before --help is obeyed, and no command then runs.
func (p product) flagType(program, command, name string) string {
	for _, sample := range []struct{ kind, value string }{
		{"text", `a "word`}, {"list", "a,b"}, {"duration", "1s"}, {"number", "0.5"}, {"integer", "-1"}, {"unsigned", "1"},
	} {
		if _, err := output(p.command(program, command, name+"="+sample.value, "--help")); err == nil {
			return sample.kind
		}
	}
	return "unknown"
}

var (
	settingCall = regexp.MustCompile(`(?ms)^\s*DefineCustom(\w+)Variable\(\s*"(glue\.\w+)"(.*?)\);$`)
	settingUse  = regexp.MustCompile(`PGC_\w+|GUC_UNIT_\w+`)
)

// settings lists those of the PostgreSQL extension, each with its type, who may set it, and its unit.
func (p product) settings() (names, error) {
	all := names{}
	for _, path := range sourceFiles(filepath.Join(p.source, "postgres", "src"), ".c") {
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		for _, match := range settingCall.FindAllStringSubmatch(string(text), -1) {
			all[match[2]] = strings.Join(append([]string{match[1]}, settingUse.FindAllString(match[3], -1)...), " ")
		}
	}
	return all, nil
}
