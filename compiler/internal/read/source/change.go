package source

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/compiler/internal/read/columnar"
	"github.com/glue-cardest/glue/compiler/internal/read/delimited"
	"github.com/glue-cardest/glue/schema"
)

// Matches reports whether the folder has just a schema's tables and columns. It reads only the start of each table.
func (f *Folder) Matches(ctx context.Context, s *schema.Schema) bool {
	taken := map[string]bool{}
	for i := range s.Tables {
		e, err := f.find(&s.Tables[i])
		if err != nil {
			return false
		}
		taken[e.path] = true
		parts, _, _ := e.parts() // a scan reports the error
		if len(parts) > 0 && !f.hasColumns(ctx, parts[0], &s.Tables[i]) {
			return false
		}
	}
	return !slices.ContainsFunc(f.entries, func(e entry) bool {
		parts, strays, _ := e.parts() // what cannot be listed is no table
		return !taken[e.path] && e.kind != vagueKind && len(parts) > 0 && len(strays) == 0
	})
}

func (f *Folder) hasColumns(ctx context.Context, p part, table *schema.Table) bool {
	var names []string
	width := len(table.Columns) + len(table.Omitted)
	if p.kind == parquetKind {
		file, err := columnar.Open(p.path)
		if err != nil {
			return false
		}
		defer file.Close() //nolint:errcheck // nothing was written
		names = slices.DeleteFunc(parquetNames(file, p), func(name string) bool { return name == "" })
	} else {
		file, err := delimited.Sniff(ctx, p.path, &delimited.Expected{Names: columnNames(table), Width: width}, f.options.Options)
		if err != nil || !file.HasHeader {
			return err == nil
		}
		names = file.Names
	}
	_, err := locate(names, table)
	return err == nil && len(names) <= width
}

// Stamp returns the names, sizes and times of a table's files, or "" if they are not to be had.
func (f *Folder) Stamp(table *schema.Table) string {
	e, err := f.find(table)
	if err != nil {
		return ""
	}
	parts, _, err := e.parts()
	if err != nil {
		return ""
	}
	var stamp strings.Builder
	for _, p := range parts {
		info, err := os.Stat(p.path)
		if err != nil {
			return ""
		}
		fmt.Fprintln(&stamp, p.path, info.Size(), info.ModTime().UnixNano())
	}
	return stamp.String()
}
