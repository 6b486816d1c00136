package atomicfile

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	got, err := os.ReadFile(path)
	if err != nil || string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", path, got, err, want)
	}
}

func wantEntries(t *testing.T, dir string, want ...string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	check(t, err)
	if !slices.EqualFunc(entries, want, func(e os.DirEntry, name string) bool { return e.Name() == name }) {
		t.Errorf("%s holds %v, want %v", dir, entries, want)
	}
}

func wantRefusal(t *testing.T, path, cause string) {
	t.Helper()
	err := Write(path, []byte("new content"))
	if err == nil || !strings.Contains(err.Error(), cause) || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v, want an error with %q and %q", err, path, cause)
	}
}

func TestCreateAndReplace(t *testing.T) {
	t.Chdir(t.TempDir())
	name := strings.Repeat("n", 255) // the longest that most file systems allow
	for _, content := range []string{"the first", "second", ""} {
		check(t, Write(name, []byte(content)))
		wantContent(t, name, content)
		wantEntries(t, ".", name)
	}
}

func TestBadTargets(t *testing.T) {
	dir := t.TempDir()
	wantRefusal(t, dir, "is a directory")
	wantRefusal(t, filepath.Join(dir, "missing", "f"), "create a file in directory")
	wantRefusal(t, "", "empty")
	wantEntries(t, dir)
}
