package eval_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/glue-cardest/glue/internal/testing/tiny"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/eval"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

func TestEstimates(t *testing.T) {
	tiny.Run(t, func(t *testing.T, command string, q *runtime.Query) string {
		plans, bound := tiny.Part[plan.Set](q), tiny.Part[bind.Set](q)
		before := snapshot(bound)
		defer func() {
			if snapshot(bound) != before {
				t.Error("the evaluator changed the plan or its binding")
			}
		}()
		if command == "subplans" {
			return subplans(t, q, plans)
		}
		// Two at once, so that the race detector sees a write that is undone, too.
		var rows [2]float64
		var both sync.WaitGroup
		for i := range rows {
			both.Go(func() { rows[i] = new(eval.Evaluator).Estimate(bound) })
		}
		both.Wait()
		if rows[0] != rows[1] {
			t.Errorf("two evaluators give %v", rows)
		}
		return fmt.Sprintf("%.4g", rows[0])
	})
}

func snapshot(s *bind.Set) (text string) {
	for _, b := range s.Bindings {
		text += fmt.Sprintf("%v %v", b, *b.Plan)
	}
	return text
}

func subplans(t *testing.T, q *runtime.Query, plans *plan.Set) (text string) {
	var graph plan.Graph
	var search eval.Search
	plans.Graph(&graph)
	search.Start(plans.Plans[0].Query, false)
	sets, _ := graph.AppendConnected(nil, len(q.Aliases()), 100)
	slices.Sort(sets)
	for _, rels := range sets {
		before := search.Alone
		rows, err := search.Estimate(rels)
		if err != nil {
			t.Fatal(err)
		}
		for rel := range rels.Each() {
			text += q.Aliases()[rel] + " "
		}
		text += fmt.Sprintf("%.4g%s\n", rows, strings.Repeat(", planned alone", search.Alone-before))
	}
	return text
}
