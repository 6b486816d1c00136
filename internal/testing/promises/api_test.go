package promises

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

const (
	module       = "github.com/glue-cardest/glue/"
	exportSuffix = ".export"
)

// api returns the packages that another module can import.
func (p product) api() []*types.Package {
	var public []string
	for _, pkg := range must(packages.Load(&packages.Config{Dir: p.source, Mode: packages.NeedName | packages.NeedFiles}, "./...")) {
		if pkg.Name != "main" && len(pkg.GoFiles) > 0 && !slices.Contains(strings.Split(pkg.PkgPath, "/"), "internal") {
			public = append(public, pkg.PkgPath)
		}
	}
	var loaded []*types.Package
	for _, pkg := range must(packages.Load(&packages.Config{Dir: p.source, Mode: packages.NeedName | packages.NeedTypes}, public...)) {
		if len(pkg.Errors) > 0 {
			panic(fmt.Sprint(pkg.Errors))
		}
		loaded = append(loaded, pkg.Types)
	}
	return loaded
}

// export writes a package in the format of x/tools, which unlike the compiler's
// does not move with the version of Go. It leaves out the files' paths.
func export(pkg *types.Package) []byte {
	var data bytes.Buffer
	must(0, gcexportdata.Write(&data, nil, pkg))
	return data.Bytes()
}

func (p product) exportAPI() map[string][]byte {
	files := map[string][]byte{}
	for _, pkg := range p.api() {
		files[strings.ReplaceAll(strings.TrimPrefix(pkg.Path(), module), "/", ".")+exportSuffix] = export(pkg)
	}
	return files
}

// breaks lists the changes since a package was exported that can stop a program from compiling.
func breaks(path string, exported []byte, now []*types.Package) (messages []string) {
	old := must(gcexportdata.Read(bytes.NewReader(exported), token.NewFileSet(), map[string]*types.Package{}, path))
	i := slices.IndexFunc(now, func(pkg *types.Package) bool { return pkg.Path() == path })
	if i < 0 {
		return []string{"the package is gone"}
	}
	for _, change := range apidiff.Changes(old, now[i]).Changes {
		if !change.Compatible {
			messages = append(messages, change.Message)
		}
	}
	return messages
}

func TestAPI(t *testing.T) {
	now := today().api()
	eachRelease(t, func(t *testing.T, recorded fs.FS) {
		files := must(fs.Glob(recorded, "*"+exportSuffix))
		if len(files) == 0 {
			t.Fatal("no package is recorded")
		}
		for _, file := range files {
			dir := strings.ReplaceAll(strings.TrimSuffix(file, exportSuffix), ".", "/")
			for _, message := range breaks(module+dir, must(fs.ReadFile(recorded, file)), now) {
				t.Errorf("%s: %s", dir, message)
			}
		}
	})
}

func TestOnlyAdditionsPassTheAPICheck(t *testing.T) {
	compile := func(declarations string) *types.Package {
		files := token.NewFileSet()
		file := must(parser.ParseFile(files, "", "package p; "+declarations, 0))
		return must(new(types.Config).Check("p", files, []*ast.File{file}, nil))
	}
	const released = "const Most = 64; type Leaf interface{ Rows() int }; type Model struct{ Name string; size int }; func Open(string) {}"
	exported := export(compile(released))
	for _, c := range []struct{ old, new, want string }{
		{"func Open", "func Close() {}; func Open", ""},
		{"size int", "Rows int", ""},
		{"func Open", "func open", "Open: removed"},
		{"Open(string)", "Open(string, ...int)", "Open: changed from func(string) to func(string, ...int)"},
		{"Name string", "Name []byte", "Model.Name: changed from string to []byte"},
		{"Rows() int", "Rows() int; Reset()", "Leaf.Reset: added"},
		{"64", "32", "Most: value changed from 64 to 32"},
	} {
		got := strings.Join(breaks("p", exported, []*types.Package{compile(strings.Replace(released, c.old, c.new, 1))}), "\n")
		if (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("with %q for %q: got %q, want %q", c.new, c.old, got, c.want)
		}
	}
	if got := breaks("p", exported, nil); len(got) == 0 {
		t.Error("a package may go")
	}
}
