package source

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/schema"
)

// folder is a Source with one file a table.
type folder struct {
	path    string
	names   []string
	options Options
}

func openFolder(path string, options Options) (Source, error) {
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, fmt.Errorf("the source must be a folder with one CSV file a table: %w", err)
	}
	f := &folder{path: path, options: options}
	for _, entry := range entries {
		f.names = append(f.names, entry.Name())
	}
	return f, nil
}

// Scan reads the table's file.
func (f *folder) Scan(ctx context.Context, table *schema.Table, emit func(*Batch) error) error {
	path, err := f.find(table)
	if err != nil {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // only read, so nothing can be lost
	return scanCSV(ctx, newChunker(file, path, f.options), table, emit)
}

// Close has nothing to release, as each scan closes its own file.
func (f *folder) Close() error { return nil }

// find returns the path of a table's file: NAMESPACE.NAME.csv, or else NAME.csv.
// It picks among the folder's entries, so no table name can lead out of it.
func (f *folder) find(table *schema.Table) (string, error) {
	for _, want := range []string{table.QualifiedName() + ".csv", table.Name + ".csv"} {
		switch found := matchName(f.names, want); len(found) {
		case 0:
		case 1:
			return filepath.Join(f.path, f.names[found[0]]), nil
		default:
			return "", fmt.Errorf("%s: both %q and %q could hold table %s",
				f.path, f.names[found[0]], f.names[found[1]], table.QualifiedName())
		}
	}
	return "", fmt.Errorf("%s: no file %q for table %s", f.path, table.Name+".csv", table.QualifiedName())
}

// matchName returns the indexes of the names that equal want or, if none does,
// of those that equal it in another case.
func matchName(names []string, want string) []int {
	exact := slices.Contains(names, want)
	var found []int
	for i, name := range names {
		if name == want || !exact && strings.EqualFold(name, want) {
			found = append(found, i)
		}
	}
	return found
}
