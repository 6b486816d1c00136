package ddl_test

import (
	"fmt"
	"log"

	"github.com/glue-cardest/glue/schema/ddl"
)

func Example() {
	s, notes, err := ddl.Parse(`CREATE TABLE owners (id int PRIMARY KEY, photo bytea);
		CREATE TABLE pets (owner int REFERENCES owners, born date);`)
	if err != nil {
		log.Fatal(err)
	}
	for _, table := range s.Tables {
		fmt.Println(table.Name, table.Columns, "omits", table.Omitted)
	}
	fmt.Println(len(s.ForeignKeys), "foreign key,", len(notes), "note")

	shapes, _ := ddl.ParseWorkload(s, "SELECT * FROM pets a JOIN pets b ON a.born = b.born")
	fmt.Println("joins tables", shapes[0].Tables)
	// Output:
	// owners [{id bigint}] omits [photo]
	// pets [{owner bigint} {born date}] omits []
	// 1 foreign key, 1 note
	// joins tables [1 1]
}
