package source

import (
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
)

// kind is what a name's ending says of a file.
type kind int

const (
	unknownKind kind = iota
	textKind
	vagueKind // text that is a table only if the schema has one of its name
	parquetKind
	folderKind
)

var kinds = map[string]kind{
	".csv": textKind, ".tsv": textKind, ".tab": textKind, ".tbl": textKind, ".psv": textKind,
	".txt": vagueKind, ".dat": vagueKind, ".copy": vagueKind,
	".parquet": parquetKind, ".pq": parquetKind,
}

// hiveNull is how a folder named COLUMN=VALUE spells NULL.
const hiveNull = "__HIVE_DEFAULT_PARTITION__"

// entry is a file or a folder that may hold a table.
type entry struct {
	name string // without the endings
	path string
	kind kind
}

// part is one file of a table.
type part struct {
	path string
	kind kind
	// names and values are from the folders named COLUMN=VALUE above it.
	names, values []string
}

func list(path string) ([]entry, error) {
	files, err := os.ReadDir(path)
	var entries []entry
	for _, file := range files {
		e := entry{path: filepath.Join(path, file.Name())}
		e.name, e.kind = classify(file.Name())
		if info, err := os.Stat(e.path); err == nil && info.IsDir() {
			if e.kind == unknownKind {
				e.name = file.Name()
			}
			e.kind = folderKind
		}
		if e.kind != unknownKind && !strings.HasPrefix(file.Name(), ".") {
			entries = append(entries, e)
		}
	}
	return entries, err
}

func classify(file string) (name string, k kind) {
	switch ending := filepath.Ext(file); strings.ToLower(ending) {
	case ".gz", ".zst", ".zstd":
		file = strings.TrimSuffix(file, ending)
	}
	ending := filepath.Ext(file)
	return strings.TrimSuffix(file, ending), kinds[strings.ToLower(ending)]
}

// parts returns the entry's files of known kinds, and the names of the others.
// Names that start with a point or an underscore are a writer's own records.
func (e entry) parts() (parts []part, strays []string, err error) {
	if e.kind != folderKind {
		return []part{{path: e.path, kind: e.kind}}, nil, nil
	}
	err = fs.WalkDir(os.DirFS(e.path), ".", func(path string, file fs.DirEntry, err error) error {
		if err != nil || path == "." {
			return err
		}
		name := file.Name()
		hidden := name[0] == '.' || name[0] == '_' && !strings.Contains(name, "=")
		switch _, k := classify(name); {
		case hidden && file.IsDir():
			return fs.SkipDir
		case hidden || file.IsDir():
		case k == unknownKind:
			strays = append(strays, path)
		default:
			parts = append(parts, newPart(e.path, path, k))
		}
		return nil
	})
	return parts, strays, err
}

func newPart(root, path string, k kind) part {
	p := part{path: filepath.Join(root, filepath.FromSlash(path)), kind: k}
	steps := strings.Split(path, "/")
	for _, step := range steps[:len(steps)-1] {
		if name, text, ok := strings.Cut(step, "="); ok {
			if unescaped, err := url.PathUnescape(text); err == nil {
				text = unescaped
			}
			p.names, p.values = append(p.names, name), append(p.values, text)
		}
	}
	return p
}
