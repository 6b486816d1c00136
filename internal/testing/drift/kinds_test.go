package drift_test

import (
	"slices"
	"testing"

	"github.com/glue-cardest/glue/internal/testing/pgtest"
)

const (
	accounts = "SELECT * FROM accounts a WHERE "
	tickets  = "SELECT * FROM tickets t WHERE "
	joined   = "SELECT * FROM tickets t JOIN accounts a ON a.id = t.account_id WHERE "
	logins   = "SELECT * FROM logins l JOIN accounts a ON a.id = l.account_id WHERE "
	pairs    = "SELECT * FROM tickets t JOIN logins l ON l.account_id = t.account_id WHERE "

	remake = "CREATE TABLE tickets (LIKE drafts INCLUDING ALL, FOREIGN KEY (account_id) REFERENCES accounts)"
	// otherRows has as many tickets as the first, and little else in common.
	otherRows = "SELECT id, 1 + id % 600 AS account_id, opened, 'sales' AS queue, 7 AS priority, 'open' AS state, minutes + 500 AS minutes FROM new_tickets(9001, 13000)"
	// unbound has the first tickets' distributions, with queues that depend on nothing.
	unbound = "SELECT * FROM new_tickets(1, 4000, 1)"
)

var (
	growth = []string{
		"INSERT INTO accounts SELECT id, 'trial', region, joined FROM new_accounts(601, 624)",
		"INSERT INTO tickets SELECT id, 601 + id % 24, opened, 'onboarding', 9, state, minutes FROM new_tickets(4001, 4160)",
	}
	ofGrowth = []string{
		tickets + "id > 4000", tickets + "opened > '2024-06-16'", tickets + "opened BETWEEN '2024-06-17' AND '2024-06-20'",
		tickets + "queue = 'onboarding'", tickets + "queue IN ('onboarding', 'unused')", tickets + "priority > 5",
		tickets + "account_id > 600", tickets + "id > 4000 AND state = 'solved'", accounts + "plan = 'trial'",
		joined + "t.id > 4000", joined + "a.plan = 'trial'", joined + "a.joined > '2023-08-24'",
		accounts + "EXISTS (SELECT FROM tickets t WHERE t.account_id = a.id AND t.opened > '2024-06-16')",
	}
	ofOtherRows = []string{
		tickets + "queue = 'sales'", tickets + "queue = 'billing'", tickets + "id > 9000", tickets + "id < 2000",
		tickets + "minutes > 400", joined + "t.state = 'open'", joined + "a.plan = 'free'",
	}
	ofUnbound = []string{
		tickets + "queue = 'outage' AND priority = 3", tickets + "queue = 'billing' AND minutes >= 200",
		joined + "t.queue = 'signup' AND a.plan = 'enterprise'", joined + "t.queue = 'outage' AND a.plan = 'free'",
	}
)

// kind is one way for the help desk to change after its model is built.
type kind struct {
	name           string
	before, change []string // either side of the build
	unanalyzed     bool     // no ANALYZE follows, unless change has one
	queries        []string // besides leads
}

var kinds = []kind{
	{name: "new ids, dates and values", change: growth, queries: ofGrowth},
	{
		// The planner learns the greatest value from an index, and the rows from the file's size.
		name: "new rows before ANALYZE", unanalyzed: true, before: []string{"CREATE INDEX ON tickets (opened)"},
		change:  append(slices.Clone(growth), "INSERT INTO tickets SELECT * FROM new_tickets(4161, 4800)"),
		queries: ofGrowth,
	},
	{
		name: "new rows in a table that ANALYZE samples", before: []string{"INSERT INTO tickets SELECT * FROM new_tickets(4001, 36000)"},
		change:  []string{"INSERT INTO tickets SELECT id, account_id, opened, 'onboarding', priority, state, minutes FROM new_tickets(36001, 37500)"},
		queries: []string{tickets + "id > 36000", tickets + "opened > '2028-02-10'", joined + "t.queue = 'onboarding'"},
	},
	{
		name: "updates in place", change: []string{"UPDATE tickets SET state = CASE state WHEN 'solved' THEN 'open' ELSE 'closed' END"},
		queries: []string{tickets + "state = 'open'", tickets + "state = 'solved'", joined + "t.state = 'closed'", joined + "t.state = 'waiting'"},
	},
	{
		name: "a few updates", change: []string{"UPDATE tickets SET state = 'escalated' WHERE id % 50 = 0"},
		queries: []string{tickets + "state = 'escalated'", joined + "t.state = 'escalated'"},
	},
	{
		name: "updates of a parent", change: []string{"UPDATE accounts SET plan = 'premium' WHERE plan = 'enterprise'"},
		queries: []string{accounts + "plan = 'premium'", joined + "a.plan = 'premium'", logins + "a.plan = 'enterprise'"},
	},
	{
		name: "updates of a foreign key", change: []string{"UPDATE tickets SET account_id = 1 + id % 600"},
		queries: []string{tickets + "account_id = 40", joined + "a.plan = 'free'", pairs + "true"},
	},
	{name: "a shuffled column", change: []string{"UPDATE tickets SET queue = queue_of(id % 4000 + 1)"}, queries: ofUnbound},
	{
		name: "a purge", change: []string{"DELETE FROM tickets WHERE id <= 2400"},
		queries: []string{tickets + "id < 2000", tickets + "opened < '2024-03-01'", tickets + "id > 3000", joined + "t.opened > '2024-05-01'"},
	},
	{
		name:    "a purge and as many new rows",
		change:  []string{"DELETE FROM tickets WHERE id <= 1000", "VACUUM tickets", "INSERT INTO tickets SELECT * FROM new_tickets(4001, 5000)"},
		queries: []string{tickets + "id < 900", joined + "t.opened < '2024-02-01'", tickets + "id > 4100", joined + "t.opened > '2024-07-01'"},
	},
	{
		name: "a targeted delete", change: []string{"DELETE FROM tickets WHERE state = 'open' AND queue <> 'outage'", "DELETE FROM logins WHERE account_id = 40"},
		queries: []string{tickets + "state = 'open'", joined + "t.state = 'open'", "SELECT * FROM logins WHERE account_id = 40"},
	},
	{
		name:    "a new hot key",
		change:  []string{"INSERT INTO tickets SELECT id, 7, opened, queue, priority, state, minutes FROM new_tickets(4001, 4180)"},
		queries: []string{tickets + "account_id = 7", tickets + "account_id IN (7, 8)", joined + "a.id = 7", pairs + "t.account_id = 7"},
	},
	{
		name: "a new partition", unanalyzed: true,
		change: []string{
			"CREATE TABLE logins_mar PARTITION OF logins FOR VALUES FROM ('2024-03-01') TO ('2024-04-01')",
			"INSERT INTO logins SELECT * FROM new_logins('2024-03-01', 600)", "ANALYZE logins_mar",
		},
		queries: []string{"SELECT * FROM logins", "SELECT * FROM logins WHERE day >= '2024-03-10'", logins + "l.day >= '2024-03-01'", logins + "l.day < '2024-02-01'"},
	},
	{
		name: "a detached partition", unanalyzed: true, change: []string{"ALTER TABLE logins DETACH PARTITION logins_jan"},
		queries: []string{"SELECT * FROM logins", "SELECT * FROM logins WHERE day < '2024-02-03'", logins + "l.day < '2024-02-03'", logins + "l.day > '2024-02-10'"},
	},
	{name: "truncated and loaded", change: []string{"TRUNCATE tickets", "INSERT INTO tickets " + otherRows}, queries: ofOtherRows},
	{name: "truncated and loaded with other dependence", change: []string{"TRUNCATE tickets", "INSERT INTO tickets " + unbound}, queries: ofUnbound},
	{name: "made again", change: []string{"DROP TABLE tickets", remake, "INSERT INTO tickets " + otherRows}, queries: ofOtherRows},
	{name: "made again with other dependence", change: []string{"DROP TABLE tickets", remake, "INSERT INTO tickets " + unbound}, queries: ofUnbound},
	{
		name:    "swapped by renaming",
		change:  []string{"ALTER TABLE tickets RENAME TO spare", "ALTER TABLE drafts RENAME TO tickets", "ALTER TABLE spare RENAME TO drafts"},
		queries: []string{tickets + "state = 'draft'", joined + "t.state = 'solved'", "SELECT * FROM drafts WHERE queue = 'billing'"},
	},
	{
		// Neither statement touches a row.
		name: "a column dropped and added", change: []string{"ALTER TABLE tickets DROP state", "ALTER TABLE tickets ADD state text DEFAULT 'open'"},
		queries: []string{tickets + "state = 'open'", joined + "t.state = 'solved'"},
	},
	{
		name: "a column retyped", change: []string{"ALTER TABLE tickets ALTER minutes TYPE bigint USING minutes * 60"},
		queries: []string{tickets + "minutes > 600", joined + "t.minutes < 60"},
	},
	{
		name: "a column retyped as another kind", change: []string{"ALTER TABLE tickets ALTER state TYPE int USING length(state)"},
		queries: []string{tickets + "state = 6", joined + "t.state < 5"},
	},
	{
		name: "an empty table filled", change: []string{"INSERT INTO surveys SELECT i, account_of(i), i % 10 FROM generate_series(1, 900) i"},
		queries: []string{
			"SELECT * FROM surveys", "SELECT * FROM surveys s JOIN accounts a ON a.id = s.account_id WHERE s.score > 6",
			accounts + "EXISTS (SELECT FROM surveys s WHERE s.account_id = a.id)",
		},
	},
	{
		name: "a namesake in another case", change: []string{`CREATE TABLE "Tickets" AS ` + otherRows},
		queries: []string{`SELECT * FROM "Tickets" WHERE queue = 'sales'`, `SELECT * FROM "Tickets" t JOIN accounts a ON a.id = t.account_id WHERE t.id < 2000`},
	},
	{name: "a namesake in another schema", change: namesake, queries: ofNamesake},
}

var (
	namesake   = []string{"CREATE SCHEMA staging", "CREATE TABLE staging.tickets AS " + otherRows}
	ofNamesake = []string{
		"SELECT * FROM staging.tickets WHERE queue = 'sales'",
		"SELECT * FROM staging.tickets t JOIN accounts a ON a.id = t.account_id WHERE t.id < 2000",
	}
)

// newHelpDesk makes the database of testdata/helpdesk.sql, runs some statements, and analyzes it.
func newHelpDesk(t *testing.T, c *pgtest.Cluster, statements ...string) *database {
	d := newDatabase(t, c)
	d.load("draw.sql")
	d.load("helpdesk.sql")
	d.run(statements...)
	d.analyze()
	return d
}

func testNeverWorse(t *testing.T, c *pgtest.Cluster) {
	for _, k := range kinds {
		t.Run(k.name, func(t *testing.T) {
			d := newHelpDesk(t, c, k.before...)
			d.expectNoWorse(d.build(), k.queries, func() {
				d.run(k.change...)
				if !k.unanalyzed {
					d.analyze()
				}
			})
		})
	}
	t.Run("a namesake of a table from a file", func(t *testing.T) {
		d := newHelpDesk(t, c)
		d.expectNoWorse(compile(t, d.export()), ofNamesake, func() { d.run(namesake...); d.analyze() })
	})
	t.Run("another database", func(t *testing.T) {
		model := newHelpDesk(t, c).build()
		other := newHelpDesk(t, c, "TRUNCATE tickets", "INSERT INTO tickets "+otherRows, "UPDATE accounts SET plan = 'school' WHERE id % 2 = 0")
		other.expectNoWorse(model, append([]string{accounts + "plan = 'school'", logins + "a.plan = 'school'"}, ofOtherRows...), func() {})
	})
}

// expectNoWorse makes a change, and then asks a new session and one that planned
// before it, which must not go by what it remembers.
func (d *database) expectNoWorse(model string, queries []string, change func()) {
	d.t.Helper()
	old := d.serve(model)
	for _, sql := range leads {
		must(old.Rows(d.t.Context(), sql, true))(d.t)
	}
	change()
	fresh := d.serve(model)
	for _, sql := range slices.Concat(queries, leads) {
		inNew, inOld := d.ask(fresh, sql), d.ask(old, sql)
		if inNew.worse() {
			d.t.Errorf("worse: %v", inNew)
		} else if inOld.worse() {
			d.t.Errorf("worse in a session that is older than the change: %v", inOld)
		}
	}
}
