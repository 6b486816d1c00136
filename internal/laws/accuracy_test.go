package laws

import (
	"slices"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/generate/random"
	"github.com/glue-cardest/glue/internal/oracle"
	"github.com/glue-cardest/glue/internal/qerror"
)

func TestExactWithARegionForEachRow(t *testing.T) {
	forShapes(t, exactShapes, []*family{exact}, 10, func(tr *trial, q oracle.Query, _ random.Tree) { tr.requireExact(q) })
}

func TestUnfilteredIsExactAtAnySize(t *testing.T) {
	t.Parallel()
	forAll(t, everyFamily, 1, func(tr *trial) {
		for _, table := range tr.db.Tables {
			tr.requireExact(random.Tree{Rels: []random.Rel{table.As("a")}}.Inner())
		}
		for _, fk := range tr.db.ForeignKeys {
			tr.requireExact(fk.Query())
		}
	})
}

// On tables of 20 rows a reasoned guess should be near on most queries, and an
// order of magnitude out on hardly any. Leaving the condition or the grouping out
// is far past these bounds.
func TestApproximateShapesAreClose(t *testing.T) {
	t.Parallel()
	const median, p90, p99, worst = 1.25, 3, 10, 100
	for _, s := range approximateShapes {
		t.Run(s.name, func(t *testing.T) {
			var qerrors []float64
			s.forAll(t, []*family{exact}, 10, func(tr *trial, q oracle.Query, _ random.Tree) {
				got, want := tr.estimate(q), tr.count(q)
				if max(got, want) > 1 { // below that, any answer has a q-error of 1
					qerrors = append(qerrors, qerror.Of(got, want))
				}
				tr.require(qerror.Of(got, want) <= worst, "estimated %.7g, and the true count is %.0f", got, want)
			})
			sum := qerror.Summarize(qerrors)
			t.Logf("q-errors of %d queries: %+.3v", len(qerrors), sum)
			const enough = 200 // queries for the percentiles to mean something
			if len(qerrors) >= enough && (sum.P50 > median || sum.P90 > p90 || sum.P99 > p99) {
				t.Errorf("p50, p90 and p99 must be at most %v, %v and %v", median, p90, p99)
			}
		})
	}
}

// The textbook estimate is the size of the cross product, times the selectivity
// that each filter and each join has alone.
func TestOneRegionIsTheTextbookEstimator(t *testing.T) {
	t.Parallel()
	forAll(t, []*family{oneRegion}, 40, func(tr *trial) {
		tree := tr.Tree(1, 4)
		if !joinsAreSeparate(tr.db, tree) {
			return
		}
		want := 1.0
		var filters oracle.And
		for _, r := range tree.Rels {
			own := tr.independentFilters(r)
			want *= float64(len(r.Table.Rows))
			for _, f := range own {
				want *= tr.count(random.Tree{Rels: []random.Rel{r}}.Inner(f)) / float64(max(len(r.Table.Rows), 1))
			}
			filters = append(filters, own...)
		}
		for _, e := range tree.Edges {
			want *= tr.count(e.Link.Query()) / float64(max(len(e.Link.From.Table.Rows)*len(e.Link.To.Table.Rows), 1))
		}
		got := tr.estimate(tree.Inner(filters...))
		tr.require(near(got, want), "estimated %.7g, and the textbook gives %.7g", got, want)
	})
}

// independentFilters returns filters on different attributes. Only a histogram
// takes two columns of a table to be independent, so the other leaves get one.
func (tr *trial) independentFilters(r random.Rel) (filters oracle.And) {
	most := 1
	if tr.options.Leaf == compiler.HistogramLeaf {
		most = 2
	}
	for _, c := range r.Table.Attributes[:tr.IntN(min(most, len(r.Table.Attributes))+1)] {
		filters = append(filters, tr.Predicate(r, c))
	}
	return filters
}

// joinsAreSeparate reports whether each of a tree's joins is a foreign key, and no
// two say anything of each other. They do if they share a referencing column, or
// if a referenced key is itself a foreign key.
func joinsAreSeparate(db *random.Database, tree random.Tree) bool {
	same := func(a, b random.Key) bool { return a.Table == b.Table && slices.Equal(a.Columns, b.Columns) }
	uses := make(map[oracle.Col]int)
	var referencing []oracle.Col
	for _, e := range tree.Edges {
		for i, c := range e.Link.From.Columns {
			uses[tree.Rels[e.From].Col(c)]++
			uses[tree.Rels[e.To].Col(e.Link.To.Columns[i])]++
		}
		child, from, to := tree.Rels[e.From], e.Link.From, e.Link.To
		declared := func(fk random.Link) bool { return same(fk.From, from) && same(fk.To, to) }
		if !slices.ContainsFunc(db.ForeignKeys, declared) {
			child, from, to = tree.Rels[e.To], to, from
		}
		if !slices.ContainsFunc(db.ForeignKeys, declared) || slices.ContainsFunc(db.ForeignKeys, func(fk random.Link) bool { return same(fk.From, to) }) {
			return false
		}
		for _, c := range from.Columns {
			referencing = append(referencing, child.Col(c))
		}
	}
	return !slices.ContainsFunc(referencing, func(c oracle.Col) bool { return uses[c] > 1 })
}
