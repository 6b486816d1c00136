package source

import (
	"context"
	"fmt"
	"strings"
	"sync"

	"github.com/glue-cardest/glue/compiler/internal/read/delimited"
	"github.com/glue-cardest/glue/schema"
)

// Folder is a Source with one file, or one folder of parts, a table.
type Folder struct {
	path     string
	entries  []entry
	index    delimited.Index // of the entries' names
	options  Options
	declared map[string]Declaration

	mu     sync.Mutex
	warned map[string]bool
}

// Open lists the folder at path.
func Open(ctx context.Context, path string, options Options) (*Folder, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := options.Check(); err != nil {
		return nil, err
	}
	entries, err := list(path)
	if err != nil {
		return nil, fmt.Errorf("the source must be a folder with one file a table: %w", err)
	}
	names := make([]string, len(entries))
	for i, e := range entries {
		names[i] = e.name
	}
	return &Folder{
		path: path, entries: entries, index: delimited.NewIndex(names), options: options,
		declared: map[string]Declaration{}, warned: map[string]bool{},
	}, nil
}

// Declare records what DDL says of the table with a qualified name. It must come
// before any scan.
func (f *Folder) Declare(table string, d Declaration) { f.declared[table] = d }

// Scan reads the table's files.
func (f *Folder) Scan(ctx context.Context, table *schema.Table, emit func(*Batch) error) error {
	e, err := f.find(table)
	if err != nil {
		return err
	}
	parts, strays, err := e.parts()
	if err != nil {
		return err
	}
	if len(strays) > 0 {
		f.warnf("%s: %d file(s) of unknown kinds are skipped, such as %s", e.path, len(strays), strays[0])
	}
	for _, p := range parts {
		scan := f.scanText
		if p.kind == parquetKind {
			scan = f.scanParquet
		}
		if err := scan(ctx, p, table, emit); err != nil {
			return err
		}
	}
	return nil
}

// Close has nothing to release, as each scan closes its own files.
func (f *Folder) Close() error { return nil }

// Check reports a table that has no file of its own, before any is read.
func (f *Folder) Check(s *schema.Schema) error {
	owners := map[string]*schema.Table{}
	for i := range s.Tables {
		table := &s.Tables[i]
		e, err := f.find(table)
		if err != nil {
			return err
		}
		if other := owners[e.path]; other != nil {
			return fmt.Errorf("%s could hold table %s or %s; give each a file named SCHEMA.TABLE", e.path, other.QualifiedName(), table.QualifiedName())
		}
		owners[e.path] = table
	}
	return nil
}

// find returns the entry named NAMESPACE.NAME, or else NAME. It picks among the
// folder's entries, so no table name can lead out of it.
func (f *Folder) find(table *schema.Table) (entry, error) {
	for _, want := range []string{table.QualifiedName(), table.Name, "public." + table.QualifiedName()} {
		switch found := f.index.Find(want); len(found) {
		case 0:
		case 1:
			return f.entries[found[0]], nil
		default:
			return entry{}, fmt.Errorf("both %s and %s could hold table %s",
				f.entries[found[0]].path, f.entries[found[1]].path, table.QualifiedName())
		}
	}
	return entry{}, fmt.Errorf("%s: no file %q for table %s, nor one ending in .tsv, .tbl or .parquet, nor a folder of parts",
		f.path, table.Name+".csv", table.QualifiedName())
}

// warnf passes each message on once, however often a file is read.
func (f *Folder) warnf(format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.options.Warn != nil && !f.warned[message] {
		f.warned[message] = true
		f.options.Warn(message)
	}
}

// locate returns the position among names of each of a table's columns.
func locate(names []string, table *schema.Table) ([]int, error) {
	index := delimited.NewIndex(names)
	positions := make([]int, len(table.Columns))
	takenBy := map[int]string{}
	for i, column := range table.Columns {
		found := index.Find(column.Name)
		if len(found) == 0 {
			return nil, fmt.Errorf("there is no column %q among %.*q", column.Name, delimited.MaxQuoted, strings.Join(names, ","))
		}
		if len(found) > 1 {
			return nil, fmt.Errorf("the file has column %q more than once", column.Name)
		}
		if other, taken := takenBy[found[0]]; taken {
			return nil, fmt.Errorf("the file's %q could be column %q or %q", names[found[0]], other, column.Name)
		}
		positions[i], takenBy[found[0]] = found[0], column.Name
	}
	return positions, nil
}
