package laws

import (
	"slices"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/internal/testing/oracle"
	"github.com/glue-cardest/glue/internal/testing/random"
)

func TestExactWithARegionForEachRow(t *testing.T) {
	forShapes(t, exactShapes, []*family{exact}, 10, func(tr *trial, q oracle.Query, _ random.Tree) { tr.requireExact(q) })
}

func TestUnfilteredIsExactAtAnySize(t *testing.T) {
	t.Parallel()
	t.Run("table", func(t *testing.T) {
		forAll(t, everyFamily, 2, func(tr *trial) { tr.requireExact(tr.Tree(1, 1).Inner()) })
	})
	t.Run("foreign-key", func(t *testing.T) {
		forAll(t, everyFamily, 3, func(tr *trial) { tr.requireExact(tr.db.ForeignKeys[tr.IntN(len(tr.db.ForeignKeys))].Query()) })
	})
}

func TestApproximateShapesAreClose(t *testing.T) {
	t.Parallel()
	for _, s := range approximateShapes {
		t.Run(s.name, func(t *testing.T) {
			var errs qerrors
			s.forAll(t, []*family{exact}, 10, func(tr *trial, q oracle.Query, _ random.Tree) {
				errs.add(tr, tr.estimate(q), tr.count(q))
			})
			errs.check(t)
		})
	}
}

// The compiler measures the shapes of the workload, so they are close even where
// the regions are too coarse for their joins.
func TestTaughtShapesAreClose(t *testing.T) {
	t.Parallel()
	var errs qerrors
	forAll(t, []*family{taught}, 1, func(tr *trial) {
		for _, l := range tr.lessons {
			errs.add(tr, tr.estimate(l.tree.Inner(l.extra)), tr.count(l.tree.Inner(l.extra)))
		}
	})
	errs.check(t)
}

// qerrors bounds the errors of reasoned guesses on tables of a few dozen rows: most
// are right, one in ten may be out by a factor of 2, and none by the size of a table.
type qerrors []float64

func (errs *qerrors) add(tr *trial, got, want float64) {
	const worst = 20
	if max(got, want) > 1 { // below that, any answer has a q-error of 1
		*errs = append(*errs, figures.QError(got, want))
	}
	tr.require(figures.QError(got, want) <= worst, "estimated %.7g, and the true count is %.0f", got, want)
}

func (errs *qerrors) check(t *testing.T) {
	t.Helper()
	const median, p90 = 1.1, 2
	const enough = 20 // queries for the percentiles to mean something
	if len(*errs) < enough {
		if !quick() && *seedCount == 0 && *onlySeed < 0 {
			t.Errorf("only %d queries had rows", len(*errs))
		}
		return
	}
	sum := figures.Summarize(*errs)
	t.Logf("q-errors of %d queries: %+.3v", len(*errs), sum)
	if sum.P50 > median || sum.P90 > p90 {
		t.Errorf("p50 and p90 must be at most %v and %v", median, p90)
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

// joinsAreSeparate reports whether each of a tree's joins is a foreign key, and the
// schema says no more of them than the textbook knows. It does if a key is one to
// one, if a referenced key is itself a foreign key, or if two joins share a
// referencing column.
func joinsAreSeparate(db *random.Database, tree random.Tree) bool {
	uses := make(map[oracle.Col]int)
	var referencing []oracle.Col
	for _, e := range tree.Edges {
		child, parent, from, to := tree.Rels[e.From], tree.Rels[e.To], e.Link.From, e.Link.To
		if from.Unique() {
			child, parent, from, to = parent, child, to, from
		}
		declared := slices.ContainsFunc(db.ForeignKeys, func(fk random.Link) bool { return fk.From.Equal(from) && fk.To.Equal(to) })
		chained := slices.ContainsFunc(db.ForeignKeys, func(fk random.Link) bool { return fk.From.Equal(to) })
		if !declared || chained || from.Unique() {
			return false
		}
		for i, c := range from.Columns {
			uses[child.Col(c)]++
			uses[parent.Col(to.Columns[i])]++
			referencing = append(referencing, child.Col(c))
		}
	}
	return !slices.ContainsFunc(referencing, func(c oracle.Col) bool { return uses[c] > 1 })
}
