package runtime_test

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/runtime"
)

const (
	accounts = 2000
	// Account heavyKey has heavyRows entries, and every other its id modulo 5.
	heavyKey, heavyRows = 777, 3000
	entries             = 2*accounts - heavyKey%5 + heavyRows
	lastDay             = "2024-12-31"
	ledgerJoin          = "SELECT * FROM accounts a JOIN entries e ON e.account = a.id "
)

// ledgerFiles is a database whose counts are plain to see.
var ledgerFiles = sync.OnceValue(func() map[string]string {
	var accountRows, entryRows strings.Builder
	last, _ := time.Parse(time.DateOnly, lastDay)
	for id := 1; id <= accounts; id++ {
		fmt.Fprintf(&accountRows, "%d,code-%d,%d,%d,%s\n", id, id*id, id/40, id%40, last.AddDate(0, 0, -id%700).Format(time.DateOnly))
		rows := id % 5
		if id == heavyKey {
			rows = heavyRows
		}
		for line := range rows {
			fmt.Fprintf(&entryRows, "%d,%d,%d\n", id, line, (id+line)%100)
		}
	}
	return map[string]string{
		"schema.sql": `CREATE TABLE accounts (id integer PRIMARY KEY, code text UNIQUE, branch integer, number integer, opened date, UNIQUE (branch, number));
			CREATE TABLE entries (account integer REFERENCES accounts, line integer, amount integer, PRIMARY KEY (account, line));`,
		"accounts.csv": "id,code,branch,number,opened\n" + accountRows.String(),
		"entries.csv":  "account,line,amount\n" + entryRows.String(),
	}
})

func ledger(t *testing.T, options compiler.Options) []byte {
	t.Helper()
	return must(compile(t.TempDir(), ledgerFiles(), options))(t)
}

func wantBetween(t *testing.T, m *runtime.Model, sql string, above, atMost float64) {
	t.Helper()
	if got := estimate(t, m, sql); got <= above || got > atMost {
		t.Errorf("%s: got %v rows, want more than %v and at most %v", sql, got, above, atMost)
	}
}

func TestLookups(t *testing.T) {
	t.Parallel()
	for _, options := range []compiler.Options{
		{Preset: compiler.OLTP}, {Leaf: compiler.HistogramLeaf, Regions: 4}, {Leaf: compiler.SPNLeaf}, {Leaf: compiler.SampleLeaf},
	} {
		t.Run(fmt.Sprint(options.Preset, options.Leaf), func(t *testing.T) {
			artifact := ledger(t, options)
			m := load(t, artifact)
			heavyKeyHasItsFanout(t, m)
			uniqueKeyHasOneRow(t, m)
			newerValuesHaveRows(t, m, load(t, artifact, runtime.NoExtrapolation()))
		})
	}
}

func heavyKeyHasItsFanout(t *testing.T, m *runtime.Model) {
	wantRows(t, m, fmt.Sprint(ledgerJoin, "WHERE a.id = ", heavyKey), heavyRows)
	wantRows(t, m, fmt.Sprint("SELECT * FROM entries WHERE account = ", heavyKey), heavyRows)
	wantRows(t, m, fmt.Sprint("SELECT * FROM entries a JOIN entries b USING (account) WHERE b.account = ", heavyKey), heavyRows*heavyRows)
	wantBetween(t, m, fmt.Sprint(ledgerJoin, "WHERE e.account = ", heavyKey+1), 0, 4)
}

func uniqueKeyHasOneRow(t *testing.T, m *runtime.Model) {
	const one = 1 + 1e-5
	for _, id := range []int{1, 44, heavyKey, accounts - 1} {
		wantBetween(t, m, fmt.Sprint("SELECT * FROM accounts WHERE id = ", id), 0.99, one)
		wantBetween(t, m, fmt.Sprintf("SELECT * FROM accounts WHERE code = 'code-%d'", id*id), 0, one)
		wantBetween(t, m, fmt.Sprintf("SELECT * FROM accounts WHERE branch = %d AND number = %d", id/40, id%40), 0, one)
		wantBetween(t, m, fmt.Sprintf("%sWHERE a.id = %d AND e.line = 0", ledgerJoin, id), 0, one)
		wantBetween(t, m, fmt.Sprintf("SELECT * FROM entries WHERE account = %d AND line IN (0, 1)", id), 0, 2*one)
	}
}

func newerValuesHaveRows(t *testing.T, m, frozen *runtime.Model) {
	const mean = float64(entries) / accounts
	newDay := "SELECT * FROM accounts WHERE opened > '" + lastDay + "'"
	for sql, most := range map[string]float64{
		fmt.Sprint("SELECT * FROM accounts WHERE id = ", accounts+1): 1.001,
		fmt.Sprint(ledgerJoin, "WHERE a.id = ", accounts+500):        1.001 * mean,
		newDay: estimate(t, m, strings.Replace(newDay, ">", ">=", 1)),
	} {
		wantBetween(t, m, sql, most/10, most)
		wantRows(t, frozen, sql, 0)
	}
	wantRows(t, m, "SELECT * FROM accounts WHERE opened < '1990-01-01'", 0)
	wantRows(t, m, "SELECT * FROM entries WHERE amount > 99", 0)
}

func TestResize(t *testing.T) {
	t.Parallel()
	m := load(t, ledger(t, compiler.Options{}))
	accountTable, id := resolve(t, m, "accounts", "id")
	entryTable, account := resolve(t, m, "entries", "account")
	for _, c := range []struct {
		name              string
		accounts, entries float64 // their growth
		key               int64
		want              [3]float64 // accounts, entries, and their join
	}{
		{"as built", 1, 1, 0, [3]float64{accounts, entries, entries}},
		{"more entries", 1, 3, 0, [3]float64{accounts, 3 * entries, 3 * entries}},
		{"more accounts", 2, 1, 0, [3]float64{2 * accounts, entries, entries}},
		{"no entries", 2, 0, 0, [3]float64{2 * accounts, 0, 0}},
		{"one key, more entries", 1, 3, heavyKey, [3]float64{1, 3 * entries, 3 * heavyRows}},
		{"one key, more of both", 2, 2, heavyKey, [3]float64{1, 2 * entries, heavyRows}},
	} {
		q := m.NewQuery()
		a, e := q.From(accountTable, ""), q.From(entryTable, "")
		q.Where(q.CompareColumns(a.Col(id), runtime.Equal, e.Col(account)))
		if c.key != 0 {
			q.Where(q.Compare(a.Col(id), runtime.Equal, runtime.Int(c.key)))
		}
		q.Resize(a, c.accounts*accounts)
		q.Resize(e, c.entries*entries)
		for i, p := range must(m.NewEstimator().Subplans(nil, q))(t) {
			if !near(p.Rows, c.want[i]) {
				t.Errorf("%s: sub-plan %b has %v rows, want %v", c.name, p.Rels, p.Rows, c.want[i])
			}
		}
	}
}

func TestResizeGrowsAscendingColumnsPastTheirEnd(t *testing.T) {
	t.Parallel()
	// Ten tickets come a day. The last 400 are open, and each of those has 5 notes, where the others have 1.
	const tickets, grown = 4000, 4400
	day := func(id int) string { return time.Date(2020, 1, 1+id/10, 0, 0, 0, 0, time.UTC).Format(time.DateOnly) }
	var ticketRows, noteRows strings.Builder
	for id := range tickets {
		open := id >= tickets-400
		fmt.Fprintf(&ticketRows, "%d,%s,%s,%t\n", id, day(id), day(id*37%1000), open)
		noteRows.WriteString(strings.Repeat(fmt.Sprintln(id), map[bool]int{false: 1, true: 5}[open]))
	}
	m := load(t, must(compile(t.TempDir(), map[string]string{
		"schema.sql":  "CREATE TABLE tickets (id int PRIMARY KEY, opened date, born date, open boolean); CREATE TABLE notes (ticket int REFERENCES tickets)",
		"tickets.csv": "id,opened,born,open\n" + ticketRows.String(), "notes.csv": "ticket\n" + noteRows.String(),
	}, compiler.Options{}))(t))
	q := m.NewQuery()
	var rel runtime.Rel
	is := func(name string, op runtime.Op, v any) runtime.Cond {
		_, column := resolve(t, m, "tickets", name)
		return q.Compare(rel.Col(column), op, runtime.Text(fmt.Sprint(v)))
	}
	const from, below, equal = runtime.GreaterOrEqual, runtime.Less, runtime.Equal
	for i, c := range []struct {
		where func() runtime.Cond
		want  float64
	}{
		{func() runtime.Cond { return is("id", from, 4000) }, 400},
		{func() runtime.Cond { return q.And(is("id", from, 4100), is("id", below, 4200)) }, 100},
		{func() runtime.Cond { return is("id", from, 3900) }, 500},
		{func() runtime.Cond { return is("id", below, 2000) }, 2000},
		{func() runtime.Cond { return is("id", equal, 4300) }, 1},
		{func() runtime.Cond { return is("opened", from, day(4200)) }, 200},
		{func() runtime.Cond { return is("opened", equal, day(4200)) }, 10},
		{func() runtime.Cond { return is("opened", below, day(2000)) }, 2000},
		{func() runtime.Cond { return q.And(is("opened", from, day(4000)), is("open", equal, true)) }, 400},
		{func() runtime.Cond { return q.Or(is("opened", from, day(4200)), is("born", below, day(100))) }, 200 + 420},
		{func() runtime.Cond { return is("born", below, day(500)) }, 2200},
	} {
		q.Reset()
		table, _ := resolve(t, m, "tickets", "id")
		rel = q.From(table, "")
		q.Resize(rel, grown)
		q.Where(c.where())
		if got := must(m.NewEstimator().Estimate(q))(t); got < c.want/1.05 || got > c.want*1.05 {
			t.Errorf("case %d: %v rows, want %v", i, got, c.want)
		}
	}
}

func TestEqualConstantsCompleteAKeyOnlyWhileTheyAreEqual(t *testing.T) {
	t.Parallel()
	// Each of 40 shops has tills 0 to 9, and each till of shop s has 1 + s sales.
	var tills, sales strings.Builder
	for i := range 400 {
		line := fmt.Sprintf("%d,%d\n", i/10, i%10)
		tills.WriteString(line)
		sales.WriteString(strings.Repeat(line, 1+i/10))
	}
	m := load(t, must(compile(t.TempDir(), map[string]string{
		"schema.sql": "CREATE TABLE tills (shop int, till int, PRIMARY KEY (shop, till)); CREATE TABLE sales (shop int, till int, FOREIGN KEY (shop, till) REFERENCES tills)",
		"tills.csv":  "shop,till\n" + tills.String(), "sales.csv": "shop,till\n" + sales.String(),
	}, compiler.Options{}))(t))
	q, e := bind(t, m, "SELECT * FROM tills t JOIN sales s USING (till) WHERE t.shop = $1 AND s.shop = $2"), m.NewEstimator()
	for _, shops := range [][2]int64{{7, 7}, {7, 30}, {30, 30}} {
		check(t, errors.Join(q.Set(1, runtime.Int(shops[0])), q.Set(2, runtime.Int(shops[1]))))
		got, want := must(e.Estimate(q))(t), float64(10*(1+shops[1]))
		if measured := must(e.IsMeasured(q, 3))(t); got < want/1.2 || got > want*1.2 || measured != (shops[0] == shops[1]) {
			t.Errorf("shops %v: %v rows, want %v; measured: %t", shops, got, want, measured)
		}
	}
}

func TestAFilterMovesToAnEchoThatWasNeverNamed(t *testing.T) {
	t.Parallel()
	var teams, players strings.Builder
	for id := range 200 {
		fmt.Fprintf(&teams, "%d,league %d\n", id, id%7)
		players.WriteString(strings.Repeat(fmt.Sprintf("%d,league %d\n", id, id%7), 3))
	}
	m := must(runtime.Load(must(compile(t.TempDir(), map[string]string{
		"schema.sql": "CREATE TABLE teams (id int PRIMARY KEY, league text); CREATE TABLE players (team int REFERENCES teams, league text)",
		"teams.csv":  "id,league\n" + teams.String(), "players.csv": "team,league\n" + players.String(),
	}, compiler.Options{}))(t)))(t)
	wantRows(t, m, "SELECT 1 FROM players p JOIN teams t ON t.id = p.team WHERE p.league = 'league 6'", 3*28)
	check(t, m.Close())
}
