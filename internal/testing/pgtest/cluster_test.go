package pgtest_test

import (
	"errors"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/glue-cardest/glue/internal/testing/pgtest"
)

func TestLoadAndStop(t *testing.T) {
	c := pgtest.New(t, pgtest.Options{Settings: map[string]string{"work_mem": "7MB", "listen_addresses": "localhost"}})
	folder := t.TempDir()
	err := os.CopyFS(folder, fstest.MapFS{
		"schema.sql":   {Data: []byte(`CREATE TABLE Owners (id int PRIMARY KEY); CREATE TABLE "Odd pets" ("Owner" int REFERENCES Owners)`)},
		"Owners.csv":   {Data: []byte("id\n1\n")},
		"Odd pets.csv": {Data: []byte("Owner\n1\n1\n9\n")},
	})
	if err != nil {
		t.Fatal(err)
	}
	if err := c.Load(t.Context(), "zoo", folder); err != nil {
		t.Fatal(err)
	}
	conn, err := c.Connect(t.Context(), "zoo")
	if err != nil {
		t.Fatal(err)
	}
	for query, want := range map[string]string{
		"SHOW work_mem":         "7MB",
		"SHOW listen_addresses": "",
		"SELECT reltuples::text FROM pg_class WHERE relname = 'Odd pets'":    "3",
		"SELECT count(*)::text FROM pg_indexes WHERE tablename = 'Odd pets'": "1",
	} {
		var got string
		if err := conn.QueryRow(t.Context(), query).Scan(&got); err != nil || got != want {
			t.Errorf("%s: got %q, %v; want %q", query, got, err, want)
		}
	}
	if log := c.Log(); !strings.Contains(log, "ready to accept connections") {
		t.Errorf("the log is %q", log)
	}
	if err := c.Stop(); err != nil {
		t.Fatal(err)
	}
	if conn.Ping(t.Context()) == nil {
		t.Error("the server still answers")
	}
	if _, err := os.Stat(c.Dir); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the folder is left: %v", err)
	}
}
