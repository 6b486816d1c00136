package postgres_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

func (w *world) testRowSecurity(t *testing.T) {
	s := w.session(t, "BEGIN", "CREATE ROLE clerk", "GRANT SELECT ON customers, orders TO clerk",
		"ALTER TABLE customers ENABLE ROW LEVEL SECURITY", "CREATE POLICY adults ON customers USING (age >= 18)")
	for _, role := range []string{"NONE", "clerk"} {
		s.run("SET ROLE "+role, "RESET glue.enabled")
		got := s.plan(skewed)
		s.run(off)
		want := s.plan(skewed)
		expectRows(t, "the join, as "+role, got.Rows, want.Rows)
		expectRows(t, "the scan, as "+role, got.find("c").Rows, want.find("c").Rows)
	}
	s.run("ROLLBACK")
}

func (w *world) testSettings(t *testing.T) {
	s := w.session(t, "CREATE ROLE guest", "SET ROLE guest", off, "SET glue.timeout = '1s'")
	for _, sql := range []string{"SET glue.socket = 'other.sock'", "SHOW glue.socket", "SET glue.retry_after = 0"} {
		if _, err := s.Exec(t.Context(), sql); err == nil || !strings.Contains(err.Error(), "42501") {
			t.Errorf("%s: got %v, want insufficient_privilege", sql, err)
		}
	}
	logged := w.watchLog()
	expectRows(t, "with no socket", w.session(t, "SET glue.socket = ''").plan(skewed).Rows, w.session(t, off).plan(skewed).Rows)
	if lines := logged(); len(lines) > 0 {
		t.Errorf("with no socket the extension logged %q", lines)
	}
}

func (w *world) testChaining(t *testing.T) {
	config := must(pgx.ParseConfig(w.cluster.URL("shop")))(t)
	heard := map[string]bool{}
	config.OnNotice = func(_ *pgconn.PgConn, n *pgconn.Notice) { heard[n.Message] = true }
	config.RuntimeParams = map[string]string{"session_preload_libraries": "earlier,glue", "glue.socket": w.socket, "client_min_messages": "debug1"}
	s := session{must(pgx.ConnectConfig(t.Context(), config))(t), t}
	expectRows(t, "after another extension", s.plan(skewed).Rows, w.estimate(t, skewed))
	check(t, s.Close(t.Context()))
	for _, hook := range []string{"scan", "join", "search"} {
		if !heard["earlier "+hook+" hook"] {
			t.Errorf("the earlier %s hook did not run", hook)
		}
	}
}

func (w *world) testInstall(t *testing.T) {
	root := t.TempDir()
	if out, err := exec.Command("make", "-C", w.build, "install", "DESTDIR="+root).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	must(os.Stat(filepath.Join(root, pgConfig("--pkglibdir"), "glue.so")))(t)
}
