package sqlquery_test

import (
	"context"
	"fmt"
	"log"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

func ExampleBind() {
	// A program would call runtime.Open on a file that gluec built.
	built, err := compiler.Build(context.Background(), "testdata/shop", compiler.Options{Regions: 64})
	if err != nil {
		log.Fatal(err)
	}
	model, err := runtime.Load(built.Artifact)
	if err != nil {
		log.Fatal(err)
	}

	q, err := sqlquery.Bind(model, "SELECT COUNT(*) FROM orders WHERE oid <= $1")
	if err != nil {
		log.Fatal(err)
	}
	estimator := model.NewEstimator()
	for _, id := range []int64{12, 15} {
		if err := q.Set(1, runtime.Int(id)); err != nil {
			log.Fatal(err)
		}
		fmt.Println(estimator.Estimate(q))
	}

	_, err = sqlquery.Bind(model, "TABLE orders UNION TABLE orders")
	fmt.Println(err)
	// Output:
	// 3 <nil>
	// 6 <nil>
	// unsupported SQL: UNION
}
