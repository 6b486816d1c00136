package accuracy

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/internal/testing/shop"
)

// databases has the generator of each folder of testdata. One writes schema.sql and, for
// each table, TABLE.csv with a header, the same each time. An empty field is NULL.
var databases = map[string]func(ctx context.Context, dir string) error{
	"campus":  writeCampus,
	"club":    writeClub,
	"freight": writeFreight,
	"gallery": writeGallery,
	"shop": func(ctx context.Context, dir string) error {
		_, err := shop.Write(ctx, dir, 100_000, 1)
		return err
	},
}

// database is a generated folder.
type database struct {
	name, dir string
	tables    map[string][][]string // the header, and then the rows
	checksum  string                // of the schema and the rows
}

func generate(t *testing.T, name string) *database {
	t.Helper()
	db := &database{name: name, dir: t.TempDir(), tables: map[string][][]string{}}
	check(t, databases[name](t.Context(), db.dir))
	paths, err := filepath.Glob(filepath.Join(db.dir, "*.csv"))
	check(t, err)
	hash := sha256.New()
	hash.Write(read(t, filepath.Join(db.dir, "schema.sql")))
	for _, path := range paths {
		text := read(t, path)
		hash.Write(text)
		rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
		check(t, err)
		db.tables[strings.TrimSuffix(filepath.Base(path), ".csv")] = rows
	}
	db.checksum = fmt.Sprintf("%.8x", hash.Sum(nil))
	return db
}

// file returns the path of one of the database's files in testdata.
func (db *database) file(name string) string { return filepath.Join("testdata", db.name, name) }

func read(t *testing.T, path string) []byte {
	t.Helper()
	text, err := os.ReadFile(path)
	check(t, err)
	return text
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
