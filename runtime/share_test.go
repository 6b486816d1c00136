package runtime_test

import (
	"testing"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/testing/oracle"
	"github.com/glue-cardest/glue/internal/testing/random"
	"github.com/glue-cardest/glue/runtime"
	binding "github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/eval"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// drawTangle returns a query with joins of every kind, nested, and with filters anywhere.
func drawTangle(d *random.Drawer) string {
	tree := d.Tree(2, 5)
	kinds := [][]algebra.JoinKind{
		{algebra.Inner}, {algebra.Inner, algebra.Inner, algebra.Left}, {algebra.Inner, algebra.Left, algebra.Right, algebra.Full},
	}[d.IntN(3)]
	q := oracle.Query{From: []oracle.Source{d.Nest(tree, d.IntN(4) == 0, kinds...)}, Where: d.Filters(tree, 2)}
	e := tree.Edges[d.IntN(len(tree.Edges))]
	for _, c := range []oracle.Cond{
		d.Predicate(tree.Rels[e.From], e.Link.From.Columns[0]), d.Branch(tree, 2).Exists(), oracle.Not(d.Branch(tree, 1).Exists()),
		oracle.Not(d.Branch(tree, 1).In()), d.Closing(tree), oracle.Or{d.Filter(d.Rel(tree)), d.Filter(d.Rel(tree))},
	} {
		if d.IntN(4) == 0 {
			q.Where = append(q.Where, c)
		}
	}
	return q.SQL()
}

// resize gives each table of a query another size, the same for each use of it.
func resize(q *runtime.Query) {
	stated := logic.Of(q)
	for i := range stated.Rels {
		stated.Rels[i].Scale = []float64{1.5, 1, 0.5, 3}[stated.Rels[i].Table.Index%4]
	}
	stated.Stage = logic.Described
}

func TestSharedMessagesChangeNoSubplan(t *testing.T) {
	forDatabases(t, func(t *testing.T, m *runtime.Model, d *random.Drawer) {
		var plans plan.Set
		var bound binding.Set
		var alone eval.Evaluator
		e := m.NewEstimator()
		for turn := range 24 {
			sql := drawTangle(d)
			q := bind(t, m, sql)
			if turn%2 == 0 {
				resize(q)
			}
			for rels := range algebra.FirstN(len(q.Aliases())) {
				got := must(e.Subplan(q, runtime.Rels(rels+1)))(t)
				check(t, plans.BuildJoin(logic.Of(q), rels+1, true))
				check(t, bound.Bind(&plans))
				if want := alone.Estimate(&bound); !near(got, want) {
					t.Fatalf("%v has %v rows, and %v planned alone; resized %t\n%s", choose(q.Aliases(), runtime.Rels(rels+1)), got, want, turn%2 == 0, sql)
				}
			}
		}
	})
}
