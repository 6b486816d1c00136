package pagetest

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

// The hostile parts of Database, as SQL spells them.
const (
	Parent = `"<script>alert(1)"`
	Child  = `"<img src=x onerror='a'>"`
	Key    = `"</title></svg><b>"`
	Column = `"""><iframe> &amp; {{.}}"`
	Value  = `'</script><i a="''">'`
)

// Database writes a small database and returns its folder. Child's Key references
// Parent's, and half of Parent's four rows have Value in Column.
func Database(t *testing.T) string {
	t.Helper()
	const field = `"</script><i a=""'"">"`
	dir := t.TempDir()
	for name, text := range map[string]string{
		"schema.sql": fmt.Sprintf("CREATE TABLE %[1]s (%[3]s int PRIMARY KEY, %[4]s text);\nCREATE TABLE %[2]s (%[3]s int REFERENCES %[1]s, n int);",
			Parent, Child, Key, Column),
		"shapes.sql":                     fmt.Sprintf("SELECT * FROM %[1]s a, %[1]s b WHERE a.%[2]s = b.%[2]s AND a.n < b.n;", Child, Key),
		Parent[1:len(Parent)-1] + ".csv": fmt.Sprintf("%s,%s\n1,%[3]s\n2,plain\n3,%[3]s\n4,plain\n", Key, Column, field),
		Child[1:len(Child)-1] + ".csv":   Key + ",n\n1,1\n1,2\n2,1\n2,2\n3,1\n3,2\n4,1\n4,2\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}
