package sqlquery_test

import (
	"testing"

	"github.com/glue-cardest/glue/runtime/sqlquery"
)

// BenchmarkBind binds every statement of a file once an iteration.
func BenchmarkBind(b *testing.B) {
	m := shop(b)
	for _, name := range []string{"filters", "joins", "results"} {
		all := statements(b, name)
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				for _, s := range all {
					if _, err := sqlquery.Bind(m, s.SQL); err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
