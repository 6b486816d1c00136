package drift_test

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/internal/testing/drift"
	"github.com/glue-cardest/glue/internal/testing/pgtest"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

// leads are queries on the help desk that the planner misses by 5 times or more, and a model does not.
var leads = []string{
	joined + "a.plan = 'enterprise'",
	joined + "a.region = 'north' AND t.queue = 'outage'",
	tickets + "queue = 'outage' AND priority = 1",
	accounts + "plan = 'enterprise' AND region = 'north'",
	logins + "a.plan = 'enterprise' AND l.device = 'desktop'",
}

func testLosesNothing(t *testing.T, c *pgtest.Cluster) {
	for _, upkeep := range [][]string{
		{"SELECT 'unchanged'"},
		{"ANALYZE"},
		{"SELECT pg_stat_reset()"},
		{"SELECT pg_stat_reset()", "ANALYZE"},
		{"VACUUM FULL accounts, tickets, logins"},
		{"VACUUM (FULL, ANALYZE) accounts, tickets, logins"},
	} {
		t.Run(strings.Join(upkeep, "; "), func(t *testing.T) {
			d := newHelpDesk(t, c)
			model := d.build()
			d.run(upkeep...)
			d.expectModel(model)
		})
	}
	t.Run("dumped and restored", func(t *testing.T) {
		d, restored, dump := newHelpDesk(t, c), newDatabase(t, c), filepath.Join(t.TempDir(), "dump")
		model := d.build()
		d.client("pg_dump", "--format=custom", "--no-sync", "--file", dump)
		restored.client("pg_restore", "--exit-on-error", dump)
		restored.analyze()
		restored.expectModel(model)
	})
	t.Run("built from files", func(t *testing.T) {
		d := newHelpDesk(t, c)
		d.expectModel(compile(t, d.export()))
	})
	t.Run("statistics older than the model", func(t *testing.T) {
		d := newHelpDesk(t, c)
		d.run("INSERT INTO tickets SELECT id, account_id, opened, queue, priority, 'merged', minutes FROM new_tickets(4001, 4350)")
		d.expectModel(d.build(), tickets+"state = 'merged'", joined+"t.opened > '2024-06-16'")
	})
}

// expectModel requires that the planner has the rows of glueq estimate, for leads and some more.
func (d *database) expectModel(path string, more ...string) {
	d.t.Helper()
	planner, model := d.serve(path), must(runtime.Load(must(os.ReadFile(path))(d.t)))(d.t)
	for _, sql := range append(more, leads...) {
		a, want := d.askLead(planner, sql), must(model.NewEstimator().Estimate(must(sqlquery.Bind(model, sql))(d.t)))(d.t)
		if math.Abs(a.glue-want) > 0.5+1e-4*want { // the planner rounds
			d.t.Errorf("the model says %.1f; %v", want, a)
		}
	}
	check(d.t, model.Close())
}

func (d *database) askLead(p *drift.Planner, sql string) answer {
	d.t.Helper()
	a := d.ask(p, sql)
	if a.nativeError() < 5 {
		d.t.Errorf("the planner is too near for this to show a lead: %v", a)
	}
	return a
}

// export writes the help desk as a folder of files, whose tables have no namespace.
func (d *database) export() string {
	folder := d.t.TempDir()
	ddl := filepath.Join(folder, "schema.sql")
	d.client("pg_dump", "--schema-only", "--no-sync", "--file", ddl)
	check(d.t, os.WriteFile(ddl, bytes.ReplaceAll(must(os.ReadFile(ddl))(d.t), []byte("public."), nil), 0o600))
	for _, table := range []string{"accounts", "tickets", "drafts", "surveys", "logins"} {
		var rows bytes.Buffer
		must(d.conn.PgConn().CopyTo(d.t.Context(), &rows, "COPY (TABLE "+table+") TO STDOUT (FORMAT csv, HEADER)"))(d.t)
		check(d.t, os.WriteFile(filepath.Join(folder, table+".csv"), rows.Bytes(), 0o600))
	}
	return folder
}

func testKeepsItsLead(t *testing.T, c *pgtest.Cluster) {
	d := newHelpDesk(t, c)
	planner := d.serve(d.build())
	d.run("INSERT INTO accounts SELECT * FROM new_accounts(601, 618)", "INSERT INTO tickets SELECT * FROM new_tickets(4001, 4120)",
		"INSERT INTO logins SELECT * FROM new_logins('2024-02-02', 36)")
	d.analyze()
	for _, sql := range leads {
		a := d.askLead(planner, sql)
		if a.glueError() > 1.3 {
			t.Errorf("after 3%% growth: %v", a)
		}
	}
}
