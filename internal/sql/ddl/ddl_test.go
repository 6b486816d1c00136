package ddl

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/glue-cardest/glue/schema"
)

func TestParse(t *testing.T) {
	s, notes, err := Parse("\ufeff" + `-- é
		ALTER TABLE Shop.Lines ADD FOREIGN KEY (ORDERID, day) REFERENCES orders NOT VALID;
		CREATE DOMAIN price AS numeric(9, 2); CREATE TYPE state AS ENUM ('open');
		CREATE TABLE Shop /* . */ . Lines (OrderId int, Day date, "Net ""x""" price, Tags text[] UNIQUE, Ref uuid REFERENCES Orders (code));
		CREATE TABLE Orders (Code varchar(9) UNIQUE, Id serial, Day date, At timestamptz, Paid bool, S state, CHECK (Id > 0));
		CREATE UNIQUE INDEX k ON orders (id, day); CREATE INDEX ON orders (paid);
		ALTER TABLE ONLY public.orders ADD PRIMARY KEY USING INDEX k, ADD COLUMN Up int, OWNER TO x;
		CREATE UNIQUE INDEX ON orders (at) WHERE paid;
		CREATE TABLE old PARTITION OF orders DEFAULT; ALTER TABLE old ADD UNIQUE (id);
		CREATE TABLE Base (Id int, "Id" int); CREATE TABLE Child (id int, X real) INHERITS (base); SELECT 1`)
	if err != nil {
		t.Fatal(err)
	}
	want := `CREATE TABLE Shop.Lines ( OrderId bigint, Day date, "Net ""x""" double precision, Ref text, Tags bytea /* not modelled */ );
		CREATE TABLE Orders ( Code text, "Id" bigint, Day date, At timestamp, Paid boolean, S text, Up bigint, UNIQUE ("Id", Day), UNIQUE (Code) );
		CREATE TABLE Base ( "id" bigint, "Id" bigint );
		CREATE TABLE Child ( "id" bigint, "Id" bigint, X double precision );
		ALTER TABLE Shop.Lines ADD FOREIGN KEY (OrderId, Day) REFERENCES Orders ("Id", Day);
		ALTER TABLE Shop.Lines ADD FOREIGN KEY (Ref) REFERENCES Orders (Code);`
	if diff := cmp.Diff(strings.Fields(want), strings.Fields(s.SQL())); diff != "" {
		t.Errorf("schema (-want +got):\n%s", diff)
	}
	if diff := cmp.Diff([]string{
		`line 4: column "Tags" of table "shop.lines" is left out: type text[] cannot be modelled`,
		`line 8: a key is left out: the unique index is partial or on an expression`,
		`line 9: table "old" is left out: it is a partition, whose rows belong to its parent`,
		`line 4: a key is left out, as is its column "tags" of table "shop.lines"`,
	}, notes); diff != "" {
		t.Errorf("notes (-want +got):\n%s", diff)
	}
}

func TestParseErrorsGiveTheLine(t *testing.T) {
	for sql, cause := range map[string]string{
		"CRAETE TABLE b (x int)":                                "syntax error",
		"CREATE TABLE A (x int)":                                `table "a" is declared twice`,
		"CREATE TABLE b (x int, X int)":                         `column "x" is declared twice`,
		"CREATE TABLE b (x int REFERENCES c)":                   `unknown table "c"`,
		"CREATE TABLE b (x int REFERENCES a)":                   "no primary key",
		"CREATE TABLE b (x int REFERENCES a (x, y))":            "references 2",
		"CREATE TABLE b (x int PRIMARY KEY, y int PRIMARY KEY)": "two primary keys",
		`ALTER TABLE a ADD UNIQUE ("X")`:                        `unknown column "X"`,
		"ALTER TABLE a ADD UNIQUE (x, x)":                       "repeats",
		"ALTER TABLE c ADD z int":                               `unknown table "c"`,
		"\x00":                                                  "NUL",
		"SELECT 1" + strings.Repeat("+1", 100_000):              "deep",
	} {
		_, _, err := Parse("CREATE TABLE a (x int, y int); -- ééééé\n\n" + sql)
		if err == nil || !strings.HasPrefix(err.Error(), "line 3: ") || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.60s: got %v, want %q on line 3", sql, err, cause)
		}
	}
}

func TestParseReadsBackSQL(t *testing.T) {
	name := rapid.SampledFrom([]string{
		"a", "A", "Id", "ID", "id", "Order", "user", "time", "exclude", "if", "1st", "a b", "a.b", `x"; --`, "É", "é",
		strings.Repeat("Long", 20), strings.Repeat("é", 40),
	})
	names := rapid.SliceOfNDistinct(name, 2, 6, rapid.ID)
	rapid.Check(t, func(t *rapid.T) {
		want := &schema.Schema{}
		for i, table := range names.Draw(t, "tables") {
			columns := names.Draw(t, "columns")
			next := schema.Table{Name: table, Omitted: columns[:1], Unique: [][]int{{len(columns) - 2}}}
			next.Namespace = rapid.SampledFrom([]string{"", "public", "Shop", "shop", "my shop"}).Draw(t, "namespace")
			for _, column := range columns[1:] {
				next.Columns = append(next.Columns, schema.Column{Name: column, Type: schema.Type(rapid.IntRange(0, 5).Draw(t, "type"))})
			}
			want.Tables = append(want.Tables, next)
			want.ForeignKeys = append(want.ForeignKeys, schema.ForeignKey{
				From: schema.Key{Table: i, Columns: []int{0}}, To: schema.Key{Table: i / 2, Columns: want.Tables[i/2].Unique[0]},
			})
		}
		got, _, err := Parse(want.SQL())
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Fatalf("%s\n%v\n%s", want.SQL(), err, diff)
		}
	})
}

func TestLimitsStopTheReaderEarly(t *testing.T) {
	var tables, columns strings.Builder
	for i := range 5000 {
		fmt.Fprintf(&tables, "CREATE TABLE t%d (a int);\n", i)
		fmt.Fprintf(&columns, "c%d int, ", i)
	}
	for sql, want := range map[string]string{
		tables.String(): "line 4097: the schema has too many tables",
		"CREATE TABLE t (" + columns.String() + "z int)": `table "t" has too many columns`,
	} {
		if _, _, err := Parse(sql); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
