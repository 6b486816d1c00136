package bind_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/internal/testing/tiny"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/internal/bind"
)

func TestBindings(t *testing.T) {
	tiny.Run(t, func(_ *testing.T, _ string, q *runtime.Query) string {
		var out strings.Builder
		b := &tiny.Part[bind.Set](q).Bindings[0]
		for _, f := range b.Filters {
			if f.Active {
				fmt.Fprintf(&out, "filter%s\n", box(f.Box))
			}
			for _, part := range f.Parts {
				fmt.Fprintf(&out, "  part%s\n", box(part))
			}
		}
		for _, u := range b.Uniques {
			fmt.Fprintf(&out, "at most %g rows%s\n", u.Most, box(u.Box))
		}
		for i, block := range b.Blocks {
			if block.Selectivity != 1 {
				fmt.Fprintf(&out, "block %d keeps %.4g\n", i, block.Selectivity)
			}
			if block.LeftValues != nil {
				fmt.Fprintf(&out, "block %d among its left side's keys%s\n", i, box(block.RightValues.Box))
			}
		}
		return cmp.Or(out.String(), "nothing to price")
	})
}

// box prints how many rows, or on a hub keys, each constraint takes.
func box(b bind.Box) (text string) {
	for _, c := range b.Constraints {
		h := c.Column.Histogram
		text += fmt.Sprintf(", %s %g of %g", c.Column, h.Rows(c.Cover), h.Total())
	}
	if b.Weight != 1 {
		text += fmt.Sprintf(", times %.4g", b.Weight)
	}
	return text
}
