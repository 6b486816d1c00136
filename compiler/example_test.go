package compiler_test

import (
	"context"
	"fmt"
	"log"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

func ExampleBuild() {
	// The folder holds schema.sql, owners.csv and pets.csv.
	built, err := compiler.Build(context.Background(), "testdata/pets", compiler.Options{Preset: compiler.OLTP})
	if err != nil {
		log.Fatal(err)
	}
	// A program would write the artifact to a file, for runtime.Open.
	model, err := runtime.Load(built.Artifact)
	if err != nil {
		log.Fatal(err)
	}
	q, err := sqlquery.Bind(model, "SELECT * FROM owners o JOIN pets p ON p.owner = o.id WHERE o.city = 'Oslo'")
	if err != nil {
		log.Fatal(err)
	}
	rows, err := model.NewEstimator().Estimate(q)
	fmt.Printf("%.0f %v\n", rows, err)
	// Output: 3 <nil>
}
