package laws

import (
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/testing/oracle"
	"github.com/glue-cardest/glue/internal/testing/random"
)

// These laws need no true count, and hold however coarse the model is.

func TestEveryShapeGetsAFiniteAnswer(t *testing.T) {
	forShapes(t, everyShape, everyFamily, 2, func(tr *trial, q oracle.Query, _ random.Tree) { tr.estimate(q) })
}

func TestOrderDoesNotMatter(t *testing.T) {
	t.Parallel()
	forAll(t, everyFamily, 10, func(tr *trial) {
		tree := tr.Tree(1, 6)
		filters := tr.Filters(tree, 4)
		first, second := tr.estimate(tree.Inner(filters...)), tr.estimate(tr.Shuffled(tree, filters...))
		tr.require(near(first, second), "one order gives %.7g, and another %.7g", first, second)
	})
}

func TestNarrowerFilterNeverRaises(t *testing.T) {
	t.Parallel()
	t.Run("trees", func(t *testing.T) { forShapes(t, exactShapes, everyFamily, 2, narrowerNeverRaises) })
	t.Run("others", func(t *testing.T) { forShapes(t, approximateShapes, everyFamily, 3, narrowerNeverRaises) })
	t.Run("taught", func(t *testing.T) {
		forAll(t, []*family{taught}, 5, func(tr *trial) {
			for _, l := range tr.lessons {
				narrowerNeverRaises(tr, l.tree.Inner(l.extra), l.tree)
			}
		})
	})
}

// narrowerNeverRaises has two exceptions, whose reasons are in docs/method.md.
func narrowerNeverRaises(tr *trial, q oracle.Query, tree random.Tree) {
	wideFilter, narrowFilter := tr.Nested(tr.Rel(tree))
	hasOr := func(q oracle.Query) bool { return strings.Contains(q.SQL(), " OR ") }
	if len(q.By) > 1 && hasOr(q) && hasOr(tree.Inner(wideFilter, narrowFilter)) {
		return
	}
	wide, narrow := tr.estimate(where(q, wideFilter)), tr.estimate(where(q, narrowFilter))
	unmeasured := slices.ContainsFunc(tr.warnings, func(w string) bool { return strings.Contains(w, "closes a cycle") })
	tr.require(unmeasured || atMost(narrow, wide), "the narrower filter raises %.7g to %.7g", wide, narrow)
}

func TestContradictionGivesZero(t *testing.T) {
	t.Parallel()
	forAll(t, everyFamily, 10, func(tr *trial) {
		tree := tr.Tree(1, 3)
		got := tr.estimate(where(tree.Inner(tr.Filters(tree, 1)...), tr.Contradiction(tree)))
		tr.require(got == 0, "estimated %.7g", got)
	})
}

func TestOuterJoinKeepsItsInputAndItsInnerJoin(t *testing.T) {
	t.Parallel()
	forAll(t, everyFamily, 6, func(tr *trial) {
		tree := tr.Tree(1, 2)
		input, branch := tree.Inner(tr.Filters(tree, 2)...), tr.Branch(tree, 2)
		joined := func(kind algebra.JoinKind) float64 {
			join := random.Join(kind, input.From[0], branch.Inner().From[0], branch.Match())
			return tr.estimate(oracle.Query{From: []oracle.Source{join}, Where: input.Where})
		}
		rows, left := tr.estimate(input), joined(algebra.Left)
		tr.require(atMost(rows, left), "the left join has %.7g rows, and its input %.7g", left, rows)
		inner := joined(algebra.Inner)
		tr.require(atMost(inner, left), "the left join has %.7g rows, and the inner join %.7g", left, inner)
		full := joined(algebra.Full)
		tr.require(atMost(left, full), "the full join has %.7g rows, and the left join %.7g", full, left)
	})
}

func TestSemiAndAntiMakeUpTheInput(t *testing.T) {
	t.Parallel()
	forAll(t, everyFamily, 6, func(tr *trial) {
		tree := tr.Tree(1, 3)
		input, branch := tree.Inner(tr.Filters(tree, 2)...), tr.Branch(tree, 2)
		rows, semi, anti := tr.estimate(input), tr.estimate(where(input, branch.Exists())), tr.estimate(where(input, notExists(branch)))
		tr.require(near(semi+anti, rows), "semi %.7g and anti %.7g do not add up to %.7g", semi, anti, rows)
		strict := tr.estimate(where(input, notIn(branch)))
		tr.require(atMost(strict, anti), "NOT IN keeps %.7g rows, and NOT EXISTS only %.7g", strict, anti)
	})
}

func TestDistinctIsAtMostTheRows(t *testing.T) {
	t.Parallel()
	forAll(t, everyFamily, 10, func(tr *trial) {
		q, tree := everyShape[tr.IntN(len(everyShape))].draw(tr.Drawer)
		if q.From == nil {
			return
		}
		q.Result, q.By = oracle.Rows, nil
		rows, groups := tr.estimate(q), tr.estimate(tr.Grouped(tree, q, 3))
		tr.require(atMost(groups, rows), "%.7g groups in %.7g rows", groups, rows)
	})
}
