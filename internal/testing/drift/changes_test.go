package drift_test

import (
	"fmt"
	"math"
)

// change makes one random change. It touches from 0.5% to all of a table, small shares as often as large ones.
func (a *application) change() {
	t, share := pick(a, a.tables...), a.between(0.005, 1)
	switch n := a.IntN(100); {
	case n < 15: // the whole application goes on as before
		for _, t := range a.tables {
			a.grow(t, share, alike)
		}
	case n < 45:
		a.grow(t, share, pick(a, alike, novel, reskewed))
	case n < 70:
		c, s := pick(a, t.columns...), pick(a, alike, novel, reskewed)
		how, where := a.choose(t, share)
		t.note(a.update(t, c, s, where), "updated %s, %s and %s", how, c.name, s)
	case n < 90:
		a.delete(t, share)
	default:
		a.alter(t)
	}
}

func (t *table) note(rows int64, format string, arguments ...any) {
	if rows > 0 {
		t.changed += float64(rows)
		t.history = append(t.history, fmt.Sprintf("%.1f%% ", 100*float64(rows)/float64(t.built))+fmt.Sprintf(format, arguments...))
	}
}

func (a *application) rows(t *table) int64 { return int64(a.count("TABLE " + t.name)) }

func (a *application) grow(t *table, share float64, s style) {
	t.note(a.insert(t, int(math.Ceil(share*float64(t.built))), s), "inserted %s", s)
}

func (a *application) update(t *table, c *column, s style, where string) int64 {
	return a.run(fmt.Sprintf("UPDATE %s r SET %s = %s WHERE %s", t.name, c.name, a.value(t, c, s), where))
}

// choose returns a condition that about a share of the rows r meet.
func (a *application) choose(t *table, share float64) (how, where string) {
	order := "id"
	switch how = pick(a, "at random", "oldest first", "newest first", "by value"); how {
	case "at random":
		order = a.draw()
	case "newest first":
		order = "id DESC"
	case "by value":
		c := pick(a, t.columns...)
		how, order = "by "+c.name, fmt.Sprintf("draw(hashtext(%s::text), %d), id", c.name, a.IntN(1<<30))
	}
	return how, fmt.Sprintf("r.id IN (SELECT id FROM %s r ORDER BY %s LIMIT %.0f)", t.name, order, math.Ceil(share*float64(a.rows(t))))
}

// reference is a foreign key of a table.
type reference struct {
	*table
	key *column
}

func (a *application) children(t *table) (children []reference) {
	for _, child := range a.tables {
		for _, c := range child.keys() {
			if c.parent == t {
				children = append(children, reference{child, c})
			}
		}
	}
	return children
}

// delete does as one of a foreign key's ON DELETE actions would let it.
func (a *application) delete(t *table, share float64) {
	how, where := a.choose(t, share)
	action := pick(a, "cascade", "cascade", "set null", "restrict")
	if action == "restrict" {
		for _, child := range a.children(t) {
			where += fmt.Sprintf(" AND NOT EXISTS (SELECT FROM %s c WHERE c.%s = r.id)", child.name, child.key.name)
		}
	}
	t.note(a.run("DELETE FROM "+t.name+" r WHERE "+where), "deleted %s", how)
	a.mendOrphans(t, action == "cascade")
}

func (a *application) mendOrphans(t *table, cascade bool) {
	for _, child := range a.children(t) {
		orphans := fmt.Sprintf(" WHERE r.%[1]s IS NOT NULL AND NOT EXISTS (SELECT FROM %[2]s p WHERE p.id = r.%[1]s)", child.key.name, t.name)
		if cascade {
			child.note(a.run("DELETE FROM "+child.name+" r"+orphans), "deleted with %s", t.name)
			a.mendOrphans(child.table, true)
		} else {
			child.note(a.run("UPDATE "+child.name+" r SET "+child.key.name+" = NULL"+orphans), "lost their %s", t.name)
		}
	}
}

// alter runs DDL. What gives a column other values counts as a change of every row.
func (a *application) alter(t *table) {
	c, s, leaf := pick(a, t.attributes()...), pick(a, alike, novel, reskewed), a.tables[len(a.tables)-1]
	if leaf.next-leaf.oldest > 2 && a.chance(0.5) {
		before := a.rows(leaf)
		a.run(fmt.Sprintf("DROP TABLE %s_%d", leaf.name, leaf.oldest))
		leaf.oldest++
		leaf.note(before-a.rows(leaf), "dropped with a partition")
		return
	}
	switch a.IntN(6) {
	case 0:
		c = a.drawAttribute(fmt.Sprint("c", len(t.attributes())), a.chance(0.5))
		t.columns = append(t.columns, c)
		a.run("ALTER TABLE " + t.name + " ADD " + c.declaration())
		t.note(a.update(t, c, alike, "true"), "given the new column %s", c.name)
	case 1:
		a.run("ALTER TABLE "+t.name+" DROP "+c.name, "ALTER TABLE "+t.name+" ADD "+c.declaration())
		t.note(a.update(t, c, s, "true"), "given %s anew, %s", c.name, s)
	case 2:
		to := "varchar(40) USING upper(" + c.name + ")"
		if c.kind == number {
			to = "bigint USING " + c.name + " * 10"
		}
		a.run("ALTER TABLE " + t.name + " ALTER " + c.name + " TYPE " + to)
		t.note(a.rows(t), "retyped as %s", to)
	case 3:
		a.run("TRUNCATE " + leaf.name)
		leaf.note(a.insert(leaf, leaf.built, s), "truncated and loaded %s", s)
	case 4:
		a.run("DROP TABLE " + leaf.name)
		leaf.last, leaf.oldest = 0, 0
		a.create(leaf)
		leaf.note(a.insert(leaf, leaf.built, s), "made again %s", s)
	default:
		a.run("CREATE INDEX ON "+t.name+" (at)", "VACUUM FULL "+t.name)
		t.history = append(t.history, "indexed and rewritten")
	}
}
