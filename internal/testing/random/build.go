package random

import (
	"fmt"
	"math"
	"slices"

	"github.com/glue-cardest/glue/internal/testing/oracle"
)

// builder adds tables one by one, and their columns one by one.
type builder struct {
	dice
	db      Database
	maxRows int
}

func (b *builder) addTable() {
	t := &Table{Table: oracle.Table{Name: fmt.Sprint("t", len(b.db.Tables))}}
	if !b.chance(0.05) {
		t.Rows = make([][]oracle.Value, max(b.between(1, b.maxRows), b.between(1, b.maxRows)))
	}
	parents := slices.DeleteFunc(slices.Clone(b.db.Tables), func(t *Table) bool { return t.unique == nil })
	b.db.Tables = append(b.db.Tables, t)

	keyedByParent := b.addUniqueKey(t, parents)
	if len(parents) > 0 && (!keyedByParent || b.chance(0.3)) {
		for range pick(b.dice, 1, 1, 2) {
			b.addForeignKey(t, pick(b.dice, parents...))
		}
	}
	if t.unique != nil && b.chance(0.2) {
		b.addForeignKey(t, t)
	}
	for range b.between(1, 3) {
		c := b.addColumn(t, "v", b.domain(pick(b.dice, allTypes...), pick(b.dice, 2, 5, b.maxRows)))
		t.Attributes = append(t.Attributes, c)
	}
}

// addUniqueKey gives most tables a key, and reports whether it starts with a foreign key.
func (b *builder) addUniqueKey(t *Table, parents []*Table) (keyedByParent bool) {
	switch roll := b.Float64(); {
	case len(parents) > 0 && roll < 0.15:
		return false
	case len(parents) > 0 && roll < 0.45:
		keyedByParent = true
		b.addForeignKey(t, pick(b.dice, parents...))
		if len(t.Columns) < 3 && b.chance(0.7) { // or else it is one to one
			b.addColumn(t, "k", b.domain(pick(b.dice, allTypes...), 5))
		}
	case roll > 0.8:
		b.addColumn(t, "k", b.domain(pick(b.dice, keyTypes...), b.maxRows/2+1))
		b.addColumn(t, "k", b.domain(pick(b.dice, allTypes...), 5))
	default:
		c, offset := t.addEmpty("id", b.domain(pick(b.dice, keyTypes...), b.maxRows+2)), b.IntN(2)
		for r := range t.Rows {
			t.Rows[r][c] = t.domains[c].value(r + offset)
		}
	}
	for c := range t.Columns {
		t.unique = append(t.unique, c)
	}
	t.primary = b.chance(0.8)
	t.enforceKey()
	return keyedByParent
}

// enforceKey drops the rows that break the unique key, which is so far all the columns.
func (t *Table) enforceKey() {
	seen := make(map[string]bool)
	t.Rows = slices.DeleteFunc(t.Rows, func(row []oracle.Value) bool {
		if slices.ContainsFunc(row, oracle.Value.IsNull) {
			return t.primary
		}
		key := fmt.Sprintf("%q", row)
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
}

func (b *builder) addForeignKey(t, parent *Table) {
	fk := Link{From: Key{Table: t}, To: Key{parent, parent.unique}}
	for _, c := range parent.unique {
		fk.From.Columns = append(fk.From.Columns, t.addEmpty("f", parent.domains[c]))
	}
	shape, dangling := b.distribution(), pick(b.dice, 0, 0, 0.1, 0.4)
	for r, row := range t.Rows {
		var referenced []oracle.Value
		if len(parent.Rows) > 0 && !b.chance(dangling) {
			referenced = parent.Rows[shape.draw(r, len(t.Rows), len(parent.Rows))]
		}
		for i, c := range fk.From.Columns {
			switch {
			case b.chance(shape.nulls):
			case referenced != nil:
				row[c] = referenced[parent.unique[i]]
			default:
				row[c] = t.domains[c].value(b.IntN(t.domains[c].size + 2))
			}
		}
	}
	b.db.ForeignKeys = append(b.db.ForeignKeys, fk)
	b.inheritKeys(fk)
}

// inheritKeys declares that a part of a foreign key refers to what the same part
// of the referenced key does, so that the two overlap.
func (b *builder) inheritKeys(fk Link) {
	for _, up := range b.db.ForeignKeys {
		// A unique key is its table's first columns.
		inKey := up.From.Table == fk.To.Table && slices.Max(up.From.Columns) < len(fk.To.Columns)
		if inKey && len(up.From.Columns) < len(fk.To.Columns) && b.chance(0.7) {
			part := Key{fk.From.Table, fk.From.Columns[:len(up.From.Columns)]}
			b.db.ForeignKeys = append(b.db.ForeignKeys, Link{part, up.To})
		}
	}
}

// addManyToMany adds a key to two tables, or twice to one, that is unique in neither.
func (b *builder) addManyToMany() {
	link := Link{From: Key{Table: pick(b.dice, b.db.Tables...)}, To: Key{Table: pick(b.dice, b.db.Tables...)}}
	for range pick(b.dice, 1, 1, 2) {
		m := b.domain(pick(b.dice, allTypes...), b.between(2, b.maxRows/2+2))
		link.From.Columns = append(link.From.Columns, b.addColumn(link.From.Table, "m", m))
		link.To.Columns = append(link.To.Columns, b.addColumn(link.To.Table, "m", m))
	}
	b.db.ManyToMany = append(b.db.ManyToMany, link)
}

// addColumn adds a column of drawn values, and returns its index.
func (b *builder) addColumn(t *Table, prefix string, m *domain) int {
	c, shape := t.addEmpty(prefix, m), b.distribution()
	for r, row := range t.Rows {
		if !b.chance(shape.nulls) {
			row[c] = m.value(shape.draw(r, len(t.Rows), m.size))
		}
	}
	return c
}

// addEmpty adds a column of NULLs, and returns its index.
func (t *Table) addEmpty(prefix string, m *domain) int {
	c := len(t.Columns)
	t.Columns, t.domains = append(t.Columns, fmt.Sprint(prefix, c)), append(t.domains, m)
	for r := range t.Rows {
		t.Rows[r] = append(t.Rows[r], oracle.Null())
	}
	return c
}

// distribution is how a column's values are drawn.
type distribution struct {
	dice
	skew  float64 // 1 is uniform, and more favours the low numbers
	tie   float64 // the share of values that follow the row's position, and so each other
	nulls float64
}

func (d dice) distribution() distribution {
	shape := distribution{d, pick(d, 1.0, 2, 4), pick(d, 0, 0.5, 0.95), pick(d, 0, 0, 0.1, 0.3)}
	if d.chance(0.02) {
		shape.nulls = 1
	}
	return shape
}

// draw returns a number below n for one of a table's rows.
func (d distribution) draw(row, rows, n int) int {
	u := d.Float64()
	if d.chance(d.tie) {
		u = (float64(row) + 0.5) / float64(rows)
	}
	return min(int(math.Pow(u, d.skew)*float64(n)), n-1)
}
