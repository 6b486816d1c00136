package infer

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/glue-cardest/glue/compiler/internal/read/source"
)

func TestKeys(t *testing.T) {
	dir := t.TempDir()
	write := func(name, header string, rows int, row func(i int) string) {
		lines := []string{header}
		for i := range rows {
			lines = append(lines, row(i))
		}
		if err := os.WriteFile(filepath.Join(dir, name+".csv"), []byte(strings.Join(lines, "\n")), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write("cities", "code,size,old", 30, func(i int) string { return fmt.Sprintf("c%d,%d,c%d", i, i, i%29) })
	write("users", "name,Id,home", 500, func(i int) string { return fmt.Sprintf("u%d,%d,c%d", i, i+1, i%30) })
	// A fifth of OwnerUserId dangles. TypeId and score are among the users' ids by chance.
	write("posts", "Id,OwnerUserId,editor_id,TypeId,score,ex_user_id", 5000, func(i int) string {
		return fmt.Sprintf("%d,%d,%d,%d,%d,%d", i+1, 1+i%625, 1+i*7%500, 1+i%3, 1+i%400, 9000+i%50)
	})
	write("versions", "post_id,n,size", 15000, func(i int) string { return fmt.Sprintf("%d,%d,%d", 1+i/3, i%3, i%2) })
	write("remarks", "n,post_id,mood", 6000, func(i int) string { return fmt.Sprintf("%d,%d,%d", i%3, 1+i%900, i%2) })
	want := []string{
		"TABLE cities", "UNIQUE (code)", "TABLE posts", "UNIQUE (Id)", "TABLE remarks", "TABLE users", "UNIQUE (Id)",
		"TABLE versions", "UNIQUE (post_id, n)",
		"posts (OwnerUserId) users (Id)", "posts (editor_id) users (Id)", "remarks (post_id) posts (Id)",
		"remarks (post_id, n) versions (post_id, n)", "users (home) cities (code)", "versions (post_id) posts (Id)",
	}
	for _, l := range []limits{{cells: 1 << 20, hashes: 1 << 20}, {cells: 10_000, hashes: 2000}} {
		folder, err := source.Open(t.Context(), dir, source.Options{})
		if err != nil {
			t.Fatal(err)
		}
		s, err := folder.Describe(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		if err := l.keys(t.Context(), folder, s); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, keyLines(s.SQL())); diff != "" {
			t.Errorf("%+v (-want +got):\n%s", l, diff)
		}
	}
}

// keyLines returns the tables and keys of DDL in brief.
func keyLines(sql string) []string {
	var lines []string
	brief := strings.NewReplacer("CREATE ", "", " (\n", "", "ALTER TABLE ", "", "ADD FOREIGN KEY ", "", "REFERENCES ", "", ";", "")
	for line := range strings.Lines(sql) {
		if strings.Contains(line, "(") {
			lines = append(lines, strings.TrimSpace(brief.Replace(line)))
		}
	}
	return lines
}
