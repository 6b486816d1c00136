package explain_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/internal/testing/tiny"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/eval"
	"github.com/glue-cardest/glue/runtime/internal/explain"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

func TestExplanations(t *testing.T) {
	tiny.Run(t, func(t *testing.T, _ string, q *runtime.Query) string {
		var out strings.Builder
		x := explain.New(tiny.Part[plan.Set](q), tiny.Part[bind.Set](q), new(eval.Evaluator))
		write(&out, x.Tree(), "")
		for _, f := range x.Filters() {
			fmt.Fprintf(&out, "%s keeps %.3g, by %s\n", f.Text, f.Selectivity, f.PricedBy)
		}
		for _, fallback := range x.Fallbacks() {
			fmt.Fprintln(&out, fallback)
		}
		if err := x.Err(); err != nil {
			t.Fatal(err)
		}
		return out.String()
	})
}

func write(out *strings.Builder, s *explain.Step, indent string) {
	words := slices.DeleteFunc(slices.Concat([]string{string(s.Operation), s.Subject}, s.On, s.Where), func(w string) bool { return w == "" })
	fmt.Fprintf(out, "%s%s: %.3g rows, %.3g if independent\n", indent, strings.Join(words, " | "), s.Rows, s.Independent)
	for _, input := range s.Inputs {
		write(out, input, indent+"  ")
	}
}
