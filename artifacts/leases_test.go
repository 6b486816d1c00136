package artifacts_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/testing/pgtest"
	"github.com/glue-cardest/glue/runtime"
)

// leases is the model of testdata/leases.sql, which no folder can hold.
var leases = frozen{&database{queryFile: "leases-queries.tsv"}, 2, "leases", "", true}

var leaseQueries = []string{
	"SELECT count(*) FROM late_leases l JOIN flats f ON f.id = l.flat WHERE f.rooms > 3",
	"SELECT count(*) FROM leases l JOIN flats f ON f.id = l.flat AND f.town = l.town WHERE l.town = 3",
	"SELECT count(*) FROM leases l JOIN visits v ON v.flat = l.flat AND l.term @> v.day WHERE l.town > 8",
	"SELECT count(*) FROM leases a JOIN leases b ON a.term && b.term WHERE a.flat < 10",
	"SELECT count(*) FROM leases a WHERE EXISTS (SELECT FROM leases b WHERE b.flat = a.flat AND b.signed <> a.signed)",
}

func loadLeases(t *testing.T, cluster *pgtest.Cluster) (url string) {
	must(0, cluster.Exec(t.Context(), "postgres", string(must(os.ReadFile("testdata/leases.sql")))))
	return cluster.URL("postgres")
}

func freezeLeases(t *testing.T, cluster *pgtest.Cluster) {
	built := must(compiler.Build(t.Context(), loadLeases(t, cluster), compiler.Options{Regions: 24, Seed: 7}))
	m, conn, queries := must(runtime.Load(built.Artifact)), must(cluster.Connect(t.Context(), "postgres")), "true\tleases\tsql\n"
	for _, sql := range leaseQueries {
		var rows int
		must(0, conn.QueryRow(t.Context(), sql).Scan(&rows))
		queries += fmt.Sprintf("%d\t%.6g\t%s\n", rows, estimate(m, sql), sql)
	}
	must(0, os.WriteFile(leases.path(), built.Artifact, 0o644))
	must(0, os.WriteFile(filepath.Join(folderOf(leases.version), leases.queryFile), []byte(queries), 0o644))
}

func TestLeasesOpenAndUpdate(t *testing.T) {
	updated := must(compiler.Update(t.Context(), leases.bytes(), loadLeases(t, pgtest.New(t, pgtest.Options{})), compiler.Options{}))
	for _, encoded := range [][]byte{leases.bytes(), updated.Artifact} {
		m := must(runtime.Load(encoded, runtime.Preload()))
		leases.checkEstimates(t, m)
		must(0, m.Close())
	}
}
