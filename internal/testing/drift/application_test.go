package drift_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// application is a random schema such as a program might keep, in a database.
// Its rows are made by the server, as functions of their ids.
type application struct {
	*database
	*rand.Rand
	tables []*table // parents first, so nothing refers to the last
}

// table has a serial id, a timestamp "at" that ascends with it, and more columns.
type table struct {
	name    string
	columns []*column // foreign keys first; "c0" is a category
	built   int       // its rows when the model was built
	last    int       // the greatest id so far
	// width is the ids in a partition, or 0. The partitions are those from oldest to before next.
	width, oldest, next int

	changed float64 // rows, since the build
	history []string
	then    []row // a sample from the build
	now     []row
}

// row is values as text, by their columns' names. NULL is nil.
type row map[string]*string

type columnKind int

const (
	category   columnKind = iota
	number                // skewed towards 0
	popularKey            // some parents, which are alike in their category, have most children
	recentKey             // the parent is of about the same time
	evenKey
)

type column struct {
	name   string
	kind   columnKind
	parent *table  // of a key
	values int     // of a category or a number
	source string  // SQL for a category that it depends on, or ""
	bond   float64 // the share of rows in which it does
	nulls  float64
	salt   int
}

// style is how a batch of values relates to the first ones.
type style string

const (
	alike    style = "like the old"
	novel    style = "with new values"
	reskewed style = "skewed otherwise"
)

func pick[T any](a *application, from ...T) T { return from[a.IntN(len(from))] }

func (a *application) chance(p float64) bool { return a.Float64() < p }

// between draws evenly on a logarithmic scale.
func (a *application) between(low, high float64) float64 {
	return low * math.Pow(high/low, a.Float64())
}

func newApplication(d *database, seed uint64) *application {
	a := &application{database: d, Rand: rand.New(rand.NewPCG(seed, 0))}
	d.load("draw.sql")
	d.run("SET session_replication_role = replica") // changes keep the keys sound themselves, and count the rows
	tables := 3 + a.IntN(4)
	for i := range tables {
		t := a.drawTable(i)
		if i == tables-1 && a.chance(0.35) {
			t.width = t.built/3 + 1
		}
		a.tables = append(a.tables, t)
		a.create(t)
		a.insert(t, t.built, alike)
	}
	a.survey()
	for _, t := range a.tables {
		t.then = t.now
	}
	return a
}

func (a *application) drawTable(i int) *table {
	t := &table{name: fmt.Sprint("t", i), built: int(a.between(200, 1000))}
	var sources []string
	for _, p := range a.Perm(i)[:min(i, pick(a, 1, 1, 2))] {
		parent := a.tables[p]
		key := &column{name: parent.name + "_id", kind: pick(a, popularKey, popularKey, recentKey, evenKey), parent: parent, nulls: pick(a, 0, 0, 0, 0.2), salt: a.IntN(1 << 30)}
		t.columns, t.built = append(t.columns, key), min(int(float64(parent.built)*a.between(1, 6)), 3000+a.IntN(2000))
		sources = append(sources, fmt.Sprintf("(SELECT p.c0 FROM %s p WHERE p.id = r.%s)", parent.name, key.name))
	}
	for n := range 2 + a.IntN(3) {
		c := a.drawAttribute(fmt.Sprint("c", n), n == 0 || a.chance(0.5))
		if len(sources) > 0 && a.chance(0.65) {
			c.source, c.bond = pick(a, sources...), 0.6+0.35*a.Float64()
		}
		if c.kind == category {
			sources = append(sources, "r."+c.name)
		}
		t.columns = append(t.columns, c)
	}
	return t
}

func (a *application) drawAttribute(name string, isCategory bool) *column {
	c := &column{name: name, kind: number, values: int(a.between(10, 5000)), nulls: pick(a, 0, 0, 0, 0.05, 0.3), salt: a.IntN(1 << 30)}
	if isCategory {
		c.kind, c.values = category, int(a.between(3, 40))
	}
	return c
}

func (c *column) declaration() string {
	switch {
	case c.parent != nil:
		return c.name + " int REFERENCES " + c.parent.name
	case c.kind == category:
		return c.name + " text"
	}
	return c.name + " int"
}

func (a *application) create(t *table) {
	sql := "CREATE TABLE " + t.name + " (id int PRIMARY KEY, at timestamp"
	for _, c := range t.columns {
		sql += ", " + c.declaration()
	}
	sql += ")"
	if t.width > 0 {
		sql += " PARTITION BY RANGE (id)"
	}
	a.run(sql)
	t.next = t.oldest
	for _, c := range t.keys() {
		a.run(fmt.Sprintf("CREATE INDEX ON %s (%s)", t.name, c.name))
	}
}

func (t *table) keys() []*column { return t.columns[:len(t.columns)-len(t.attributes())] }

func (t *table) attributes() []*column {
	columns := t.columns
	for columns[0].parent != nil {
		columns = columns[1:]
	}
	return columns
}

// timeOf returns SQL for the time of an id. The first rows of each table span two years.
func (t *table) timeOf(id string) string {
	return fmt.Sprintf("timestamp '2023-01-01' + %s * interval '%d s'", id, 730*86400/t.built)
}

func (a *application) insert(t *table, rows int, s style) int64 {
	first := t.last + 1
	t.last += rows
	for ; t.width > 0 && t.next*t.width <= t.last; t.next++ {
		a.run(fmt.Sprintf("CREATE TABLE %[1]s_%[2]d PARTITION OF %[1]s FOR VALUES FROM (%[3]d) TO (%[4]d)", t.name, t.next, t.next*t.width, (t.next+1)*t.width))
	}
	sql, names := fmt.Sprintf("SELECT id, %s AS at FROM generate_series(%d, %d) id", t.timeOf("id"), first, t.last), []string{"id", "at"}
	unusual := pick(a, t.columns...)
	if s == novel {
		unusual = pick(a, t.attributes()...)
	}
	for _, c := range t.columns {
		own := alike
		if c == unusual || a.chance(0.3) {
			own = s
		}
		sql, names = fmt.Sprintf("SELECT *, %s AS %s FROM (%s OFFSET 0) r", a.value(t, c, own), c.name, sql), append(names, c.name)
	}
	return a.run(fmt.Sprintf("INSERT INTO %s (%s) %s", t.name, strings.Join(names, ", "), sql))
}

// draw returns SQL for a number in [0, 1) that is new for each row r.
func (a *application) draw() string { return fmt.Sprintf("draw(r.id, %d)", a.IntN(1<<30)) }

// value returns SQL for a column of the row r.
func (a *application) value(t *table, c *column, s style) string {
	u := a.draw()
	if c.source != "" {
		bound := fmt.Sprintf("0.95 * draw(hashtext(coalesce(%s, '')), %d) + 0.05 * %s", c.source, c.salt, a.draw())
		u = fmt.Sprintf("CASE WHEN %s < %f THEN %s ELSE %s END", a.draw(), c.bond, bound, u)
	}
	order := fmt.Sprintf("draw(hashtext(coalesce(p.c0, '')), %[1]d), draw(p.id, %[1]d)", c.salt)
	switch c.kind {
	case recentKey:
		u, order = fmt.Sprintf("r.id::float8 / %d * (1 - 0.05 * %s)", t.last+1, u), "p.id"
	case category, number, popularKey:
		u = "power(" + u + ", 2.5)"
	}
	if s == reskewed {
		u = "0.999999 * (1 - " + u + ")"
	}
	sql := fmt.Sprintf("floor(%d * (%s))::int", c.values, u)
	if s == novel {
		sql = fmt.Sprintf("(%s + CASE WHEN %s < 0.6 THEN %d ELSE 0 END)", sql, a.draw(), c.values*(1+a.IntN(3)))
	}
	if c.parent != nil {
		sql = fmt.Sprintf("(SELECT array_agg(p.id ORDER BY %[1]s) FROM %[2]s p)[1 + floor((SELECT count(*) FROM %[2]s) * (%[3]s))]", order, c.parent.name, u)
	} else if c.kind == category {
		sql = "'v' || " + sql
	}
	return fmt.Sprintf("CASE WHEN %s >= %f THEN %s END", a.draw(), c.nulls, sql)
}

// survey analyzes the tables, and samples them for the constants of queries.
func (a *application) survey() {
	a.analyze()
	for _, t := range a.tables {
		t.now = scalar[[]row](a.database, fmt.Sprintf(`SELECT coalesce(json_agg((SELECT json_object_agg(key, value) FROM json_each_text(to_json(s)))), '[]')
			FROM (SELECT * FROM %s r ORDER BY %s, id LIMIT 60) s`, t.name, a.draw()))
	}
}
