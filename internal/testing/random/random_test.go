package random

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/glue-cardest/glue/internal/testing/oracle"
)

const seeds, maxRows = 100, 16

func count(t *testing.T, q oracle.Query) int64 {
	t.Helper()
	n, err := q.Count()
	if err != nil {
		t.Fatalf("%s: %v", q.SQL(), err)
	}
	return n
}

func TestSeedFixesEverything(t *testing.T) {
	text := func(seed uint64) string {
		db := New(seed, maxRows)
		d := db.Drawer(seed)
		tree := d.Tree(3, 3)
		return db.DDL() + db.Workload() + db.Tables[1].CSV() + tree.Inner(d.Filters(tree, 3)...).SQL()
	}
	if first, again, other := text(1), text(1), text(2); first != again || first == other {
		t.Errorf("seeds 1, 1 and 2 gave\n%s\n\n%s\n\n%s", first, again, other)
	}
}

func TestUniqueKeysHold(t *testing.T) {
	for seed := range uint64(seeds) {
		for _, table := range New(seed, maxRows).Tables {
			if table.unique == nil {
				continue
			}
			key := Key{table, table.unique}
			r := table.As("r")
			var whole oracle.And
			for _, c := range table.unique {
				whole = append(whole, oracle.Not(r.Col(c).IsNull()))
			}
			keys := count(t, Tree{Rels: []Rel{r}}.Inner(whole...))
			if count(t, Link{key, key}.Query()) != keys || table.primary && keys != int64(len(table.Rows)) {
				t.Errorf("seed %d: the key %s does not hold in\n%s", seed, key.names(), table.CSV())
			}
		}
	}
}

// features tells, for each thing that the generator promises, whether a part of db has it.
func features(t *testing.T, db *Database, note func(feature string, present bool)) {
	note("a many-to-many join", len(db.ManyToMany) > 0)
	for _, table := range db.Tables {
		note("an empty table", len(table.Rows) == 0)
		note("a table with no unique key", table.unique == nil)
		for _, typ := range allTypes {
			note(fmt.Sprint("a column of ", typ), slices.ContainsFunc(table.domains, func(m *domain) bool { return m.typ == typ }))
		}
	}
	for i, fk := range db.ForeignKeys {
		rows := fk.From.Table.Rows
		whole := slices.DeleteFunc(slices.Clone(rows), func(row []oracle.Value) bool {
			return slices.ContainsFunc(fk.From.Columns, func(c int) bool { return row[c].IsNull() })
		})
		note("a NULL key", len(whole) < len(rows))
		note("a dangling key", count(t, fk.Query()) < int64(len(whole)))
		note("a composite key", len(fk.From.Columns) > 1)
		note("a self reference", fk.From.Table == fk.To.Table)
		note("a one-to-one key", fk.From.Unique())
		note("overlapping keys", slices.ContainsFunc(db.ForeignKeys[:i], func(other Link) bool {
			return other.From.Table == fk.From.Table && slices.Contains(other.From.Columns, fk.From.Columns[0])
		}))
	}
}

func TestDatabasesHaveEveryFeature(t *testing.T) {
	seen := make(map[string]int)
	for seed := range uint64(seeds) {
		features(t, New(seed, maxRows), func(feature string, present bool) {
			seen[feature] += 0
			if present {
				seen[feature]++
			}
		})
	}
	for _, feature := range slices.Sorted(maps.Keys(seen)) {
		if seen[feature] < seeds/20 {
			t.Errorf("%s occurs %d times in %d databases", feature, seen[feature], seeds)
		}
	}
}

func TestQueriesKeepTheirPromises(t *testing.T) {
	const draws = 10
	answered := 0
	for seed := range uint64(seeds) {
		d := New(seed, maxRows).Drawer(seed)
		for range draws {
			tree := d.Tree(1, 3)
			filters := d.Filters(tree, 2)
			rows := count(t, tree.Inner(filters...))
			if rows > 0 {
				answered++
			}
			if q := d.Shuffled(tree, filters...); count(t, q) != rows {
				t.Errorf("seed %d: %s differs from %s", seed, q.SQL(), tree.Inner(filters...).SQL())
			}
			if q := tree.Inner(d.Contradiction(tree)); count(t, q) != 0 {
				t.Errorf("seed %d: %s has rows", seed, q.SQL())
			}
			if wide, narrow := d.Nested(d.Rel(tree)); count(t, tree.Inner(wide, narrow)) != count(t, tree.Inner(narrow)) {
				t.Errorf("seed %d: %s is not narrower than %s", seed, narrow.SQL(), wide.SQL())
			}
			if b := d.Branch(tree, 2); count(t, tree.Inner(b.Exists())) != count(t, tree.Inner(b.In())) {
				t.Errorf("seed %d: %s differs from %s", seed, b.Exists().SQL(), b.In().SQL())
			}
		}
	}
	if answered < seeds*draws/2 {
		t.Errorf("only %d of %d queries have rows; an estimate of 0 would pass too many", answered, seeds*draws)
	}
}
