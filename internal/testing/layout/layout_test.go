package layout

import (
	"bytes"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const (
	root   = "../../.."
	module = "github.com/glue-cardest/glue/"
)

// layers lists the folders from the bottom. A package may import those of its own
// entry and of earlier ones; of two entries that hold it, the longer is its own.
var layers = []string{
	"schema", "fbs", "internal/format", "internal/model", "internal/sql", "schema/ddl",

	"runtime/internal/logic", "runtime/internal/plan", "runtime/internal/bind",
	"runtime/internal/eval", "runtime/internal/explain", "runtime", "runtime/sqlquery",

	"compiler/internal/parallel", "compiler/internal/read",
	"compiler/internal/pass/dataset", "compiler/internal/pass/keys", "compiler/internal/pass/discover", "compiler/internal/pass/rdc",
	"compiler/internal/pass/decompose", "compiler/internal/pass/feature", "compiler/internal/pass/divide",
	"compiler/internal/pass/guide", "compiler/internal/pass/count", "compiler/internal/pass/closure",
	"compiler/internal/pass/fit", "compiler/internal/pass/migrate", "compiler/internal/pass/hold", "compiler",

	"internal/serve", "internal/report", "internal/cli", "cmd",
	"internal/testing", "internal/tools", "artifacts", "postgres",
}

// apart lists what a folder may not reach, even through others and even though it is below.
var apart = map[string][]string{
	"runtime":   {"compiler"},
	"cmd/glueq": {"compiler"},
}

type pkg struct {
	imports []string // of its product files, within the module
	lines   int
	tested  bool
}

func within(dir, folder string) bool { return dir == folder || strings.HasPrefix(dir, folder+"/") }

func layerOf(dir string) int {
	best := -1
	for i, folder := range layers {
		if within(dir, folder) && (best < 0 || len(folder) > len(layers[best])) {
			best = i
		}
	}
	return best
}

func packages(t *testing.T) map[string]*pkg {
	t.Helper()
	all := map[string]*pkg{}
	err := fs.WalkDir(os.DirFS(root), ".", func(name string, d fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case d.IsDir() && (d.Name() == "testdata" || d.Name() == ".git"):
			return fs.SkipDir
		case path.Ext(name) != ".go":
			return nil
		}
		if all[path.Dir(name)] == nil {
			all[path.Dir(name)] = &pkg{}
		}
		return all[path.Dir(name)].add(filepath.Join(root, name))
	})
	if err != nil || all["runtime"] == nil {
		t.Fatalf("cannot read the tree: %v", err)
	}
	return all
}

func (p *pkg) add(name string) error {
	if strings.HasSuffix(name, "_test.go") {
		p.tested = true
		return nil
	}
	text, err := os.ReadFile(name)
	if err != nil {
		return err
	}
	if !strings.HasSuffix(name, "_generated.go") {
		p.lines += bytes.Count(text, []byte("\n"))
	}
	file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ImportsOnly)
	if err != nil {
		return err
	}
	for _, spec := range file.Imports {
		full, _ := strconv.Unquote(spec.Path.Value)
		if dir, ok := strings.CutPrefix(full, module); ok && !slices.Contains(p.imports, dir) {
			p.imports = append(p.imports, dir)
		}
	}
	return nil
}

func TestImportsPointDown(t *testing.T) {
	for dir, p := range packages(t) {
		own := layerOf(dir)
		if own < 0 || layers[own] == "compiler" && dir != "compiler" || layers[own] == "runtime" && dir != "runtime" {
			t.Errorf("%s has no place among the layers", dir)
		}
		for _, imported := range p.imports {
			if layerOf(imported) > own {
				t.Errorf("%s imports %s, which is above it", dir, imported)
			}
		}
	}
}

func TestReadersDoNotLinkTheCompiler(t *testing.T) {
	all := packages(t)
	for folder, barred := range apart {
		var reached []string
		for dir := range all {
			if within(dir, folder) {
				reached = append(reached, dir)
			}
		}
		for i := 0; i < len(reached); i++ {
			for _, next := range all[reached[i]].imports {
				if slices.ContainsFunc(barred, func(b string) bool { return within(next, b) }) {
					t.Errorf("%s reaches %s through %s", folder, next, reached[i])
				} else if !slices.Contains(reached, next) {
					reached = append(reached, next)
				}
			}
		}
	}
}

func TestInternalHasFewFolders(t *testing.T) {
	const most = 8
	entries, err := os.ReadDir(filepath.Join(root, "internal"))
	if err != nil || len(entries) > most {
		t.Errorf("internal has %d entries (%v); put a new package in one of the %d groups", len(entries), err, most)
	}
}

func TestLargePackagesHaveTests(t *testing.T) {
	const most = 200
	for dir, p := range packages(t) {
		if p.lines > most && !p.tested {
			t.Errorf("%s has %d lines and no test", dir, p.lines)
		}
	}
}
