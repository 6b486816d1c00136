package postgres_test

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// modules returns the text of each source file together with its header, by their common name.
func modules(t *testing.T) map[string]string {
	t.Helper()
	all := map[string]string{}
	for _, path := range must(filepath.Glob("src/*.[ch]"))(t) {
		name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
		all[name] += string(must(os.ReadFile(path))(t))
	}
	if len(all) == 0 {
		t.Fatal("src has no sources")
	}
	return all
}

func TestIncludesPointOneWay(t *testing.T) {
	include := regexp.MustCompile(`(?m)^#\s*include "(\w+)\.h"`)
	all, done := modules(t), map[string]bool{}
	var visit func(path []string, name string)
	visit = func(path []string, name string) {
		if i := slices.Index(path, name); i >= 0 {
			t.Fatalf("the includes go in a circle: %s, %s", strings.Join(path[i:], ", "), name)
		}
		for _, match := range include.FindAllStringSubmatch(all[name], -1) {
			if next := match[1]; next != name && !done[next] {
				visit(append(path, name), next)
			}
		}
		done[name] = true
	}
	for _, name := range slices.Sorted(maps.Keys(all)) {
		visit(nil, name)
	}
}

// A declaration of another file's function or variable would hide a dependency from the includes.
func TestFilesDeclareOnlyTheirOwn(t *testing.T) {
	declaration := regexp.MustCompile(`\bextern\b[^(;]*?(\w+)[(;]`)
	for name, text := range modules(t) {
		definitions := declaration.ReplaceAllString(text, "")
		for _, match := range declaration.FindAllStringSubmatch(text, -1) {
			// A function's name begins its line, and a variable's follows its type.
			if !regexp.MustCompile(`(?m)^(\w[\w \t*]*[ \t*])?` + match[1] + `\b`).MatchString(definitions) {
				t.Errorf("%s declares %s, but does not define it", name, match[1])
			}
		}
	}
}
