package promises

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

const root = "../../.."

var (
	release  = flag.String("record", "", "record the promises of the release of this `name`, and run no test")
	source   = flag.String("source", root, "with -record, the `folder` of the release's source")
	binaries = flag.String("binaries", "", "with -record, the `folder` of its gluec and glueq (default: build them)")
)

// scratch is removed when the tests end.
var scratch string

func TestMain(m *testing.M) {
	flag.Parse()
	scratch = must(os.MkdirTemp("", "promises"))
	defer func() { must(0, os.RemoveAll(scratch)) }()
	if *release == "" {
		m.Run()
		return
	}
	p := product{*source, *binaries}
	if p.binaries == "" {
		p = build(*source)
	}
	p.record(filepath.Join("testdata", *release))
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// product is a release, or today's code: the folders of its source and of its commands.
type product struct{ source, binaries string }

var today = sync.OnceValue(func() product {
	// The go command repeats a cached result unless a folder that the test itself read has changed.
	sourceFiles(root, "")
	return build(root)
})

func build(source string) product {
	p := product{source, filepath.Join(scratch, "bin")}
	command := exec.Command("go", "build", "-buildvcs=false", "-o", p.binaries+"/", "./cmd/gluec", "./cmd/glueq")
	command.Dir = source
	must(output(command))
	return p
}

// sourceFiles lists the files below a folder whose names have a suffix.
func sourceFiles(folder, suffix string) (paths []string) {
	must(0, filepath.WalkDir(folder, func(path string, d fs.DirEntry, err error) error {
		if err == nil && d.IsDir() && d.Name() == ".git" {
			return fs.SkipDir
		}
		if err == nil && !d.IsDir() && strings.HasSuffix(path, suffix) {
			paths = append(paths, path)
		}
		return err
	}))
	return paths
}

func (p product) command(words ...string) *exec.Cmd {
	return exec.Command(filepath.Join(p.binaries, words[0]), words[1:]...)
}

// output returns what a command prints, even if it fails.
func output(command *exec.Cmd) ([]byte, error) {
	out, err := command.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		err = fmt.Errorf("%s: %w: %s", command, err, bytes.TrimSpace(exit.Stderr))
	}
	return out, err
}

func (p product) record(folder string) {
	files := p.exportAPI()
	reports := must(p.reports())
	must(0, p.checkReportsAreWhole(reports))
	files[flagsFile], files[reportsFile], files[settingsFile] = must(p.flags()).text(), reports.text(), must(p.settings()).text()
	files[exchangesFile] = p.recordExchanges()
	must(0, os.Mkdir(folder, 0o755)) // it fails for a release that is recorded: that never changes
	for name, content := range files {
		must(0, os.WriteFile(filepath.Join(folder, name), content, 0o644))
	}
}

// eachRelease runs a test on the files that were recorded of each release.
func eachRelease(t *testing.T, test func(*testing.T, fs.FS)) {
	t.Helper()
	releases := must(os.ReadDir("testdata"))
	if len(releases) == 0 {
		t.Fatal("no release is recorded")
	}
	for _, r := range releases {
		t.Run(r.Name(), func(t *testing.T) { test(t, os.DirFS(filepath.Join("testdata", r.Name()))) })
	}
}

func frozenArtifact(name string) string { return filepath.Join(root, "artifacts", "v1", name+".glue") }
