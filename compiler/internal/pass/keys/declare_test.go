package keys

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/schema/ddl"
)

func TestDeclare(t *testing.T) {
	const tables = `CREATE TABLE p (id int PRIMARY KEY, name text);
		CREATE TABLE t (y int, n int, PRIMARY KEY (y, n));
		CREATE TABLE a (p int REFERENCES p, y int, n int, FOREIGN KEY (y, n) REFERENCES t);
		CREATE TABLE b (p int, q int, y int, n int);`
	const declared = "p(id) a(p); t(y,n) a(y,n)"
	for workload, want := range map[string]string{
		"": declared,
		// A key in another order joins the domain that exists.
		"SELECT 1 FROM b, t WHERE b.n = t.n AND b.y = t.y": declared + " b(y,n)",
		// Two keys of one row are not one composite key.
		"SELECT 1 FROM b, p WHERE b.p = p.id AND b.q = p.id":   "p(id) a(p) b(p); t(y,n) a(y,n)",
		"SELECT 1 FROM b x, b z WHERE x.p = z.q AND x.q = z.p": declared + "; b(p,q) b(q,p)",
		// What would close a cycle is one wider key.
		"SELECT 1 FROM a, b, p, t WHERE a.p = p.id AND b.p = p.id AND (a.y, a.n) = (t.y, t.n) AND b.y = t.y AND b.n = t.n": "p(id) a(p) b(p); t(y,n) a(y,n) b(y,n); a(p,y,n) b(p,y,n)",
		// An equality that a third table only implies makes no domain, and nor does an inequality.
		"SELECT 1 FROM t, a, b WHERE t.y = a.y AND t.n = a.n AND a.y = b.y AND a.p = b.p AND b.q < a.n": declared + "; a(y,p) b(y,p)",
	} {
		s, _, err := ddl.Parse(tables)
		if err != nil {
			t.Fatal(err)
		}
		shapes, warnings := ddl.ParseWorkload(s, workload)
		var domains []string
		for _, key := range Declare(s, shapes, func(w string) { warnings = append(warnings, w) }) {
			var names []string
			for _, c := range key.Columns {
				names = append(names, s.Tables[key.Table].Columns[c].Name)
			}
			domains = slices.Grow(domains, 1)[:max(len(domains), key.Domain+1)]
			domains[key.Domain] = strings.TrimSpace(fmt.Sprintf("%s %s(%s)", domains[key.Domain], s.Tables[key.Table].Name, strings.Join(names, ",")))
		}
		if got := strings.Join(domains, "; "); got != want || len(warnings) > 0 {
			t.Errorf("%s\n got %s %v\nwant %s", workload, got, warnings, want)
		}
	}
}
