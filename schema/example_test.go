package schema_test

import (
	"fmt"
	"log"

	"github.com/glue-cardest/glue/schema"
)

func ExampleSchema_SQL() {
	s := schema.Schema{Tables: []schema.Table{{
		Name:    "pets",
		Columns: []schema.Column{{Name: "id", Type: schema.Integer}, {Name: "born", Type: schema.Date}},
		Unique:  [][]int{{0}},
	}}}
	if err := s.Validate(); err != nil {
		log.Fatal(err)
	}
	fmt.Print(s.SQL())
	// Output:
	// CREATE TABLE pets (
	//     id bigint,
	//     born date,
	//     UNIQUE (id)
	// );
}
